"""At most three animals and two traps, so that every way to own the records can be listed.

This holds "RedrawOwners" and "ReassignNames" to a statement of the model that shares no code
with them.
"""

from dataclasses import replace
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import cdist
from scipy.stats import norm

from sampler.small import LIMIT, distance
from strauss_scr.fitting.one_model import fit
from strauss_scr.model.priors import LogNormal, Priors
from strauss_scr.survey.tagging import marked_on
from strauss_scr.survey.trapping import SIGHTING, UNNAMED, Survey

pytestmark = pytest.mark.slow

TRAPS, OCCASIONS, DOMAIN = np.array([[2.0, 2], [4, 2]]), 3, shapely.box(0, 0, 6, 4)
RHO, LAMBDA, MOST = 1.2, 0.6, 3
PRIORS = Priors(
    max_population=MOST,
    rho=LogNormal(np.log(RHO), 1e-3),
    lambda_=LogNormal(np.log(LAMBDA), 1e-3),
    ranges=(1.0,),
)
CENTRES = np.array(list(product(np.arange(0.1, 6, 0.2), np.arange(0.1, 4, 0.2))))
RATES = LAMBDA * np.exp(-(cdist(TRAPS, CENTRES) ** 2) / (2 * RHO**2))  # (traps, centres)
UNIFORM = (np.arange(24) + 0.5) / 24
PROBITS = np.linspace(-4.5, 4.5, 25)
# Each unknown's values, and their prior weights.
GRIDS = {
    "identified": (UNIFORM, np.ones(24)),
    "marked": (UNIFORM, np.ones(24)),
    "split": (norm.cdf(-1.9 + 0.5 * PROBITS), norm.pdf(PROBITS)),
}


class Kind(NamedTuple):
    names: dict  # each one's (occasion, trap)s. L and R begin the names of flanks
    unnamed: tuple = ()  # (kind, occasion, trap)
    unknowns: tuple = ()
    tags: bool = False  # given on the first occasion


KINDS = {
    "unidentified": Kind(
        {"A": [(0, 0), (1, 0)]},
        (("unidentified", 0, 0), ("unidentified", 1, 1), ("unidentified", 2, 1)),
        ("identified",),
    ),
    "natural marks": Kind(
        {"A": [(0, 0)]},
        (("unread", 1, 1), ("unmarked", 0, 1), ("unmarked", 2, 0)),
        ("identified", "marked"),
    ),
    "tags": Kind(
        {"A": [(0, 0), (2, 0)]},
        (("unread", 1, 1), ("unmarked", 1, 1), ("unmarked", 2, 0)),
        ("identified",),
        tags=True,
    ),
    "flanks": Kind({"L1": [(0, 0), (1, 0)], "R1": [(0, 0)], "R2": [(2, 1)]}),
    "splits": Kind({"A": [(0, 0), (1, 0), (2, 0)], "B": [(1, 0)], "C": [(0, 1)]}, (), ("split",)),
}


def enumerate_posterior(kind, detector):
    """Find the chance of each n, and the mean of each share."""
    axes = [GRIDS[name] for name in kind.unknowns] or [([0.0], [1.0])]
    points = np.array(list(product(*(values for values, _ in axes)))).T
    prior = np.prod(list(product(*(weights for _, weights in axes))), axis=1)
    shares = {"identified": 1.0, "marked": 1.0, "split": 0.0}
    shares |= dict(zip(kind.unknowns, points[:, :, None], strict=False))
    named = shares["identified"] * (1 - shares["split"])
    of_kind = dict.fromkeys(UNNAMED[:2], 1 - shares["identified"]) | {"unmarked": 1.0}
    some = np.expm1 if detector == "proximity" else lambda mean: mean

    @cache
    def chance(own):
        """Of an animal that leaves these and no other records, over its centre's places."""
        names = [name for what, name in own if what == "name"]
        kinds = {what for what, _ in own}
        if len(names) > 1 and sorted(name[0] for name in names) != ["L", "R"]:
            return 0.0
        marked = bool(kinds - {"unidentified", "unmarked"})
        if ("unmarked" in kinds and marked) or (kind.tags and marked and not names):
            return 0.0
        value = np.exp(-OCCASIONS * RATES.sum(axis=0)) * np.ones((len(prior), 1))
        if not kind.tags:
            value *= shares["marked"] if marked else 1 - shares["marked"] * ("unmarked" in kinds)
        for what, which in own:
            if what == "name":
                for occasion, trap in kind.names[which]:
                    share = 1 if kind.tags and not occasion else named / (1 + (which[0] in "LR"))
                    value = value * some(share * RATES[trap])
            elif what == "split":
                value = value * shares["split"] * RATES[kind.names[which][0][1]]
            else:
                value = value * some(of_kind[what] * RATES[which[1]])
        return value.mean(axis=1)

    weights = np.zeros((MOST + 1, len(prior)))
    for n in range(1, MOST + 1):
        sizes = range(1, n + 1) if detector == "proximity" else [1]
        owners = [group for size in sizes for group in combinations(range(n), size)]
        ways = [[((what, tuple(cell)), own) for own in owners] for what, *cell in kind.unnamed]
        for name, records in kind.names.items():
            may_be = ["name", "split"][: 1 + (len(records) == 1 and "split" in kind.unknowns)]
            ways.append([((what, name), (i,)) for what in may_be for i in range(n)])
        for way in product(*ways):
            weight = prior
            for i in range(n):
                weight = weight * chance(tuple(item for item, own in way if i in own))
            weights[n] += weight
    weights /= weights.sum()
    means = dict(zip(kind.unknowns, points @ weights.sum(axis=0), strict=False))
    return weights.sum(axis=1), means


def sample_posterior(kind, detector):
    captures = [(i, *cell) for i, cells in enumerate(kind.names.values()) for cell in cells]
    survey = replace(
        Survey.from_arrays(TRAPS, OCCASIONS, captures, detector=detector),
        unnamed=np.array([(UNNAMED.index(k), *cell) for k, *cell in kind.unnamed], int).reshape(
            -1, 3
        ),
        sides=np.array([name[0] for name in kind.names if name[0] in "LR"], str),
    )
    survey = marked_on(survey, (1, SIGHTING, SIGHTING)) if kind.tags else survey
    formulas = ["split ~ 1"] if "split" in kind.unknowns else []
    priors = replace(PRIORS, effect_sd=1e-3)
    options = {"draws": 40_000, "chains": 1, "cores": 1, "seed": 1}
    found = fit(survey, DOMAIN, model="independence", priors=priors, formula=formulas, **options)
    return {name: found.posterior[name].to_numpy()[0] for name in ("n", *kind.unknowns)}


def largest_distance(draws, chances, means):
    sizes = [distance(draws["n"] == n, chance) for n, chance in enumerate(chances) if chance > 0]
    return max(sizes + [distance(draws[name], mean) for name, mean in means.items()])


@pytest.mark.parametrize("detector", ["count", "proximity"])
@pytest.mark.parametrize("name", KINDS)
def test_the_posterior_equals_enumeration(name, detector):
    draws = sample_posterior(KINDS[name], detector)
    assert largest_distance(draws, *enumerate_posterior(KINDS[name], detector)) < LIMIT


def test_counts_do_not_give_the_posterior_of_seen_or_not():
    kind = KINDS["unidentified"]
    exact = enumerate_posterior(kind, "proximity")
    assert largest_distance(sample_posterior(kind, "count"), *exact) > LIMIT
