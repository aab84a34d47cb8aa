"""Records whose owner is unknown, against the plain log posterior."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from scipy.special import gammaln

from sampler.comparing import SEEDS, examples, find, normal_about_home, ratio_error, symmetric
from sampler.states import POPULATIONS, log_posterior_of, random_chain
from sampler.test_moves import birth_density, detection_jacobian, trait_chances
from strauss_scr.kernels.animals import GHOST
from strauss_scr.studies.validation.design import UNEVEN

pytestmark = pytest.mark.slow

MARKS = "unidentified", "unread", "unmarked"
FORMULAS = [
    ("lambda ~ sex + bait + T", "rho ~ cover + rain + h2", "split ~ 1"),
    ("lambda ~ b + B + bk + Bk + sex", "rho ~ sex"),
    ("lambda ~ bk + sex + (1|trap) + (1|animal)", "rho ~ (1|animal)", "misread ~ 1", "split ~ 1"),
]
OWNED = {
    "design": replace(UNEVEN, occasions=(6,)),
    "detector": [("proximity", {}), ("count", {})],
    "formulas": FORMULAS,
    "populations": POPULATIONS,
    "records": [MARKS[:1], MARKS, ("flanks",), (*MARKS, "flanks")],
}
BURSTS = OWNED | {
    "detector": ("count", {}),
    "formulas": [(*formulas, "bursts ~ 1") for formulas in FORMULAS],
}


def births_beside_owners(chain, move):
    """A death chooses among the animals that own nothing, so the others have no order."""
    animals = move.site.animals
    rows = np.arange(animals.caught, animals.n)
    owned = animals.owned[rows[animals.population[rows] == move.population]]
    return birth_density(chain, move) + gammaln(np.sum(owned == 0) + 1) - gammaln(len(owned) + 1)


def traits_of_the_living(chain, move):
    animals = move.site.animals
    return trait_chances(chain, move, animals.population[: animals.n] != GHOST)


RATIOS = [
    ("NormalShift", normal_about_home, OWNED),
    ("BirthsAndDeaths", births_beside_owners, OWNED),
    ("RedrawTraits", traits_of_the_living, OWNED),
    ("WalkDetection", detection_jacobian, OWNED),
    ("WalkDetection", detection_jacobian, BURSTS),
    ("WalkShares", symmetric, OWNED),
]


@pytest.mark.parametrize(("name", "reversible_for", "fixed"), RATIOS, ids=[r[0] for r in RATIOS])
@examples(8)
@given(seed=SEEDS)
def test_acceptance_ratios_given_the_owners(name, reversible_for, fixed, seed):
    chain = random_chain(seed, **fixed)
    assert ratio_error(chain, find(chain, name), reversible_for) < 0.01


@pytest.mark.parametrize("fixed", [OWNED, BURSTS], ids=["plain", "bursts"])
@examples(8)
@given(seed=SEEDS)
def test_what_an_animal_gains_from_an_unnamed_record(fixed, seed):
    chain = random_chain(seed, **fixed | {"records": MARKS})
    sweep, rng = find(chain, "SweepOwners"), np.random.default_rng(seed)
    ownership, firsts = sweep.ownership, sweep.unnamed.first[:-1]
    assume(len(firsts))
    sweep.apply()
    for r in rng.choice(firsts, 3).tolist():
        ownership.take(r, r + 1)
        gains = np.array([ownership.log_gain(r, r + 1, i) for i in range(ownership.site.animals.n)])
        likeliest, levels = np.argsort(gains)[-3:], []
        likeliest = likeliest[gains[likeliest] > -60].tolist()
        for i in likeliest:
            ownership.give(r, r + 1, i)
            levels.append(log_posterior_of(chain, inhabited=True))
            ownership.take(r, r + 1)
        ownership.give(r, r + 1, likeliest[-1])
        assert np.ptp(levels - gains[likeliest]) < 0.01
