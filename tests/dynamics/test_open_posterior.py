"""The sampler of open populations against sums that share none of its code."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
import shapely
from scipy.stats import norm, poisson

import strauss_scr as scr
from sampler.small import constants
from strauss_scr.sampler.chain import Chain, acceptance_rates
from strauss_scr.sampler.draws.convergence import mcse
from strauss_scr.sampler.layout.site import lay_out
from strauss_scr.sampler.sampling import RunLength, Sampling
from strauss_scr.sampler.terms.lives.term import Lives
from strauss_scr.studies.validation.calibration import rank_replicates
from strauss_scr.studies.validation.case_ranks import StudyArea, simulate_case
from strauss_scr.studies.validation.cases import CASES
from strauss_scr.studies.validation.uniformity import summarise, surprises

pytestmark = pytest.mark.slow

TRAPS = np.array([[1.0, 1.0], [3.0, 1.5]])
# Animal 0 is caught in both periods, 1 in the first alone, and 2 in the second alone.
CAPTURES = [(0, 0, 0), (0, 2, 1), (1, 0, 1), (1, 1, 1), (2, 3, 0)]
MOST, RHO, RATE, RECRUITS, STEP, INTERVAL = 4, 1.0, 0.6, 0.4, 1.5, 2.0
BOX = (4.0, 3.0)


def enumerated(moving, wrapped=True):
    """Sum over the number of unseen lives of each kind, with quadrature for the centres."""
    cells = (np.indices((32, 24)).reshape(2, -1).T + 0.5) / 8
    hazard = RATE * np.exp(-((cells[:, None] - TRAPS) ** 2).sum(axis=2) / (2 * RHO**2))
    miss = np.exp(-hazard.sum(axis=1))
    caught = (hazard * ((1 - miss) / hazard.sum(axis=1))[:, None]).T
    step = np.eye(len(cells))
    if moving:
        gaps = (
            cells[:, None] - cells + k * np.array(BOX) for k in (range(-3, 4) if wrapped else [0])
        )
        step = sum(norm.pdf(gap, scale=STEP) for gap in gaps).prod(axis=2) / 64

    def both(first, second):
        return (first * (step @ second)).mean()

    none, phi = miss**2, (np.arange(200) + 0.5) / 200
    one, two = caught[1] ** 2, caught[0] * miss
    weights = {}
    for stays, early, dead, lasting, new in product((0, 1), (0, 1), *[range(MOST)] * 3):
        first, second = 2 + early + dead + lasting, 2 + stays + lasting + new
        if max(first, second) > MOST:
            continue
        weight = phi * (phi * both(one, none) if stays else (1 - phi) * one.mean())
        weight = weight * (phi * both(none, two) if early else two.mean())
        weight *= ((1 - phi) * none.mean()) ** dead * (phi * both(none, none)) ** lasting
        recruits = new + 1 - early
        orders = [first, recruits, dead, lasting, new]
        counts = np.array([np.prod(np.arange(1.0, k + 1)) for k in orders])
        weight *= none.mean() ** new * counts[:2].prod() / counts[2:].prod()
        weight *= poisson.pmf(recruits, first * RECRUITS)
        key = first, second, 3 + dead + lasting + new
        weights[key] = weights.get(key, 0) + weight
    total = sum(weight.sum() for weight in weights.values())
    names = ("n:period=1", "n:period=2", "n")
    means = np.array(list(weights)).T @ [weight.sum() / total for weight in weights.values()]
    survival = sum(weight @ phi ** (1 / INTERVAL) for weight in weights.values()) / total
    return dict(zip(names, means, strict=True)) | {"survival": survival}


def errors(fit, expected):
    draws = {name: fit.posterior[name].values for name in expected}
    return [abs(x.mean() - expected[name]) / mcse(x) for name, x in draws.items()]


@pytest.mark.filterwarnings("ignore::strauss_scr.errors.FitWarning")
@pytest.mark.parametrize("movement", ["static", "normal"])
def test_three_animals_two_periods_and_two_traps_equal_enumeration(movement):
    def fixed(value):
        return scr.LogNormal(np.log(value), 1e-3)

    priors = scr.Priors(MOST, (1.0,), fixed(RHO), fixed(RATE))
    fit = scr.fit(
        scr.Survey.from_arrays(TRAPS, (2, 2), CAPTURES),
        shapely.box(0, 0, *BOX),
        model="independence",
        priors=replace(priors, recruits=fixed(RECRUITS), step=fixed(STEP)),
        observation=scr.Observation(multi_catch="hazard"),
        open=True,
        intervals=[INTERVAL],
        movement=movement,
        chains=2,
        draws=10_000,
        snapshots=0,
    )
    assert max(errors(fit, enumerated(movement != "static"))) < 4
    assert max(errors(fit, enumerated(True, wrapped=False))) > 8


@pytest.mark.parametrize("name", [name for name in CASES if name.startswith("open-")])
def test_what_is_cached_equals_what_is_worked_out_afresh(name):
    case = CASES[name]
    worlds = (simulate_case(case, seed).populations[0] for seed in range(5))
    area = StudyArea(max(worlds, key=lambda own: own.survey.n_animals), case.domain)
    chain = Chain(lay_out(area.problems(case.spec, Sampling(RunLength(), 1), None)), seed=1)
    chain.warm_up(30)
    chain.run(400)
    state = chain.state

    def cached():
        lives, present = state[Lives].lives, state[Lives].lives.present > 0
        weights = [site.animals.log_weight[: site.animals.n] for site in state.sites]
        own = [lives.neighbours[present], lives.own_rates[present].ravel(), lives.expected.ravel()]
        return np.concatenate([[state[Lives].settling.log_density()], *own, *weights])

    before = cached()
    state.refresh()
    assert before == pytest.approx(cached(), abs=2e-3)
    assert min(acceptance_rates([chain]).values()) > 0


def test_calibration_passes_beside_controls_that_fail():
    names = ["open-moving-strauss", "control-ignores-intervals"]
    assert surprises(summarise(rank_replicates(names, range(40), constants(), seed=1))) == []
