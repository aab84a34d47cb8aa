"""Posteriors that are known exactly, and posteriors that must be equal."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import cdist
from shapely import affinity

from sampler.small import LIMIT, changed, constants, distance, draws, largest_gap, problem_of
from strauss_scr.fitting.one_model import fit
from strauss_scr.model.likelihood import log_likelihoods
from strauss_scr.model.parameters import Parameters
from strauss_scr.model.priors import LogNormal, Priors
from strauss_scr.sampler.sampling import RunLength, Sampling
from strauss_scr.simulation.surveys import simulate_survey
from strauss_scr.strauss.constants.cache import build_constants
from strauss_scr.strauss.constants.grid import Grid
from strauss_scr.studies.validation.design import DOMAIN, ONE_PERIOD, PRIORS, UNEVEN
from strauss_scr.summaries.evidence import bayes_factor
from strauss_scr.survey.trapping import Survey

SAMPLING = [
    pytest.param({}, id="tuned"),
    pytest.param({"schedule": "published"}, id="published"),
    pytest.param({"method": "exchange"}, id="exchange", marks=pytest.mark.slow),
]
NO_INFORMATION = replace(ONE_PERIOD, effort=np.zeros_like(ONE_PERIOD.effort))


def run(problem, count, seed=1):
    """Draws by name. The paper's sampler makes smaller steps, so it is given more of them."""
    if problem.method == "exchange":
        problem = changed(problem, constants=None)
    found = draws(problem, count * (5 if problem.schedule == "published" else 1), seed)
    names = ["n", "a", "b", "rho", "lambda"] + ["pi2"] * (problem.survey.n_periods > 1)
    return {name: found[name] for name in names if name in found}


def distances_from_prior(found):
    """For the chance of each third of n's, a's and b's range."""
    size = PRIORS.max_population + 1
    thirds = {"n": found["n"] // 11, "a": found["a"] // 1, "b": (found["b"] - 1) * 2}
    chances = {"n": np.array([11, 11, size - 22]) / size, "a": [1 / 3] * 3, "b": [1 / 3] * 3}
    return [distance(thirds[x] == k, chances[x][k]) for x in thirds for k in range(3)]


@pytest.mark.slow
@pytest.mark.parametrize("sampling", SAMPLING)
def test_data_without_information_return_the_prior(sampling):
    problem = problem_of(NO_INFORMATION, DOMAIN, PRIORS, constants=constants(), **sampling)
    found = run(problem, 30_000 if sampling else 300_000)  # the default sampler's draws are cheap
    assert max(distances_from_prior(found)) < LIMIT
    for name, (mean, sd) in {"rho": PRIORS.rho, "lambda": PRIORS.lambda_}.items():
        assert distance(np.log(found[name]), mean) < LIMIT
        assert distance((np.log(found[name]) - mean) ** 2, sd**2) < LIMIT


def test_constants_that_are_five_percent_off_do_not_return_the_prior():
    wrong = replace(constants(), series=constants().series * 1.05)
    found = run(problem_of(NO_INFORMATION, DOMAIN, PRIORS, constants=wrong), 30_000)
    assert max(distances_from_prior(found)) > LIMIT


def test_data_without_information_give_a_bayes_factor_of_one():
    result = fit(NO_INFORMATION, DOMAIN, priors=PRIORS, constants=constants(), draws=5000, cores=1)
    evidence = bayes_factor(result)
    assert abs(evidence.bayes_factor - 1) < LIMIT * evidence.se < 0.25


# One animal caught twice; the first trap is off on the first occasion. The priors all but fix
# rho and lambda, which leaves the centres, a and b to be integrated.
TINY = Survey.from_arrays(
    [[2, 2], [4, 2]], 3, [[0, 0, 1], [0, 2, 0]], effort=[[0, 1, 1], [1, 1, 1]]
)
TINY_DOMAIN = shapely.box(0, 0, 6, 4)
TINY_VALUES = Parameters(3, rho=1.0, lambda_=0.5)
TINY_PRIORS = Priors(3, (1.5, 2.5), LogNormal(0, 1e-4), LogNormal(math.log(0.5), 1e-4))


@cache
def enumeration(strengths):
    """The posterior over (b, a, n), by the midpoint rule for up to three centres."""
    cells = (np.indices((36, 24)).reshape(2, -1).T + 0.5) / 6
    never = Survey.from_arrays(TINY.traps, 3, effort=TINY.effort)
    missed = np.exp(log_likelihoods(never, cells, TINY_VALUES))
    caught = np.exp([log_likelihoods(TINY, cell[None], TINY_VALUES)[0] for cell in cells])
    ones, mass = np.ones(len(cells)), np.zeros((2, len(strengths), 4))
    for k, b in enumerate(TINY_PRIORS.ranges):
        # A pair of cells about b apart is partly close.
        close = np.clip(0.5 + (b - cdist(cells, cells)) * 6, 0, 1)
        for n in (1, 2, 3):
            # Both integrals are polynomials in exp(-a) - 1, and are taken once for every a.
            powers = np.vander(np.expm1(-np.array(strengths)), 4, increasing=True)
            integral = powers @ _by_close_pairs(close, caught, missed, n)
            constant = powers @ _by_close_pairs(close, ones, ones, n)
            mass[k, :, n] = n * integral / constant  # any of the n may be the one caught
    return mass / mass.sum()


def _by_close_pairs(close, first, others, n):
    """Expand the product over pairs of 1 + g close, and sum each power of g over the centres."""
    total, near = others.sum(), close @ others
    if n < 3:
        return [first.sum() * total ** (n - 1), first @ near * (n - 1), 0, 0]
    return [
        first.sum() * total**2,
        2 * total * first @ near + first.sum() * others @ near,
        first @ near**2 + 2 * first @ close @ (others * near),
        first @ (((close * others) @ close) * close) @ others,
    ]


@cache
def tiny_constants():
    return build_constants(TINY_DOMAIN, Grid.for_priors(TINY_PRIORS), cores=1)


@pytest.mark.parametrize("sampling", SAMPLING)
@pytest.mark.parametrize("model", ["strauss", "independence"])
def test_two_traps_and_three_animals_against_enumeration(model, sampling):
    strengths = np.arange(0.05, 3, 0.1) if model == "strauss" else np.zeros(1)
    exact = enumeration(tuple(strengths))
    problem = problem_of(
        TINY, TINY_DOMAIN, TINY_PRIORS, model, constants=tiny_constants(), **sampling
    )
    method = Sampling(RunLength(), 1, problem.method, problem.schedule).method_for(problem.spec)
    found = run(changed(problem, method=method), 40_000)
    for n in (1, 2, 3):
        assert distance(found["n"] == n, exact[:, :, n].sum()) < LIMIT
    if model == "strauss":
        assert distance(found["a"], exact.sum(axis=(0, 2)) @ strengths) < LIMIT
        assert distance(found["b"] == 2.5, exact[1].sum()) < LIMIT


@cache
def example():
    truth = Parameters(22, rho=1.0, lambda_=0.8, a=2.0, b=2.0, pi2=0.7)
    survey = simulate_survey(UNEVEN, DOMAIN, truth, seed=1).survey
    return problem_of(survey, DOMAIN, PRIORS, constants=constants())


@cache
def reference():
    return run(example(), 15_000, seed=2)


@pytest.mark.parametrize("sampling", SAMPLING[1:])
def test_every_sampler_agrees_with_the_tuned_one(sampling):
    assert largest_gap(reference(), run(changed(example(), **sampling), 15_000)) < LIMIT


def transformed(degrees=0.0, scale=1.0, shift=(0.0, 0.0)):
    """The example on another map. The constants depend only on shape, and on b over size."""

    def carry(shape):
        turned = affinity.rotate(shape, degrees, origin=(0, 0))
        return affinity.translate(affinity.scale(turned, scale, scale, origin=(0, 0)), *shift)

    problem, ranges = example(), tuple(b * scale for b in PRIORS.ranges)
    traps = shapely.get_coordinates(carry(shapely.multipoints(problem.survey.traps)))
    rho = PRIORS.rho._replace(log_mean=PRIORS.rho.log_mean + math.log(scale))
    return problem_of(
        replace(problem.survey, traps=traps),
        carry(DOMAIN),
        replace(PRIORS, ranges=ranges, rho=rho),
        constants=replace(constants(), grid=replace(constants().grid, ranges=ranges)),
    )


@pytest.mark.parametrize(
    "change", [{"shift": (2_698_765.4, 5_987_654.3)}, {"degrees": 37}, {"scale": 3000}], ids=str
)
def test_moving_turning_or_rescaling_the_map(change):
    found = run(transformed(**change), 15_000)
    found |= {name: found[name] / change.get("scale", 1) for name in ("b", "rho")}
    assert largest_gap(reference(), found) < LIMIT


def test_renaming_and_reordering_animals_and_traps():
    survey, rng = example().survey, np.random.default_rng(1)
    animals, traps = rng.permutation(survey.n_animals), rng.permutation(survey.n_traps)
    animal, occasion, trap = rng.permutation(survey.captures).T
    captures = np.column_stack([animals[animal], occasion, np.argsort(traps)[trap]])
    shuffled = Survey.from_arrays(
        survey.traps[traps], survey.occasions, captures, effort=survey.effort[traps]
    )
    assert shuffled.animal_names != survey.animal_names
    assert largest_gap(reference(), run(changed(example(), survey=shuffled), 15_000)) < LIMIT
