"""Occupied traps: a case small enough to solve, and a plain sampler's results on real surveys."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import shapely
from scipy.integrate import solve_ivp

import strauss_scr as scr
from sampler.small import LIMIT
from strauss_scr.model.priors import LogNormal, Priors
from strauss_scr.sampler.draws.convergence import mcse
from strauss_scr.studies.paper.voles import read_voles

TRAPS, SQUARE = np.array([[1.5, 2.0], [2.5, 2.0]]), shapely.box(0, 0, 4, 4)
RHO, LAMBDA, RANGE = 1.0, 2.5, 1.5
PINNED = Priors(4, (RANGE,), LogNormal(np.log(RHO), 1e-4), LogNormal(np.log(LAMBDA), 1e-4))
PLACINGS = 40_000


def chance_of_catch(rates, catch, sharing):
    """That an occasion ends with just these (animal, trap), by the forward equations."""
    states = [frozenset(s) for size in range(len(catch) + 1) for s in combinations(catch, size)]

    def rates_in(state):
        now = rates.copy()
        now[:, [animal for animal, _ in state]] = 0
        now[:, :, [trap for _, trap in state]] *= sharing
        return now

    open_rates = {state: rates_in(state) for state in states}
    leaving = np.array([open_rates[state].sum(axis=(1, 2)) for state in states])

    def flow(_, flat):
        chances = flat.reshape(len(states), -1)
        change = -leaving * chances
        for k, state in enumerate(states):
            for animal, trap in state:
                before = state - {(animal, trap)}
                change[k] += chances[states.index(before)] * open_rates[before][:, animal, trap]
        return change.ravel()

    start = np.repeat(np.arange(len(states)) == 0, len(rates)).astype(float)
    return solve_ivp(flow, (0, 1), start, t_eval=[1], rtol=1e-5, atol=1e-9).y[-len(rates) :, 0]


def exact_posterior(survey, sharing, strengths):
    """Of n = 2, 3, 4, by ten batches of uniform centres."""
    rng, masses = np.random.default_rng(1), []
    for n in (2, 3, 4):
        centres = rng.uniform(0, 4, (PLACINGS, n, 2))
        rates = LAMBDA * np.exp(-((centres[:, :, None] - TRAPS) ** 2).sum(axis=3) / (2 * RHO**2))
        likelihood = n * (n - 1)  # the ways to name the two that were caught
        for k in range(survey.n_occasions):
            catch = [(i, j) for i, day, j in survey.captures if day == k]
            likelihood = likelihood * chance_of_catch(rates, catch, sharing)
        gaps = np.linalg.norm(centres[:, :, None] - centres[:, None], axis=3)
        weights = np.exp(-np.outer(strengths, ((gaps < RANGE).sum(axis=(1, 2)) - n) / 2))
        weights = (weights / weights.mean(axis=1, keepdims=True)).mean(axis=0)
        masses.append((likelihood * weights).reshape(10, -1).mean(axis=1))
    shares = np.array(masses) / np.sum(masses, axis=0)
    return shares.mean(axis=1), shares.std(axis=1, ddof=1) / 10**0.5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "sharing", "captures"),
    [
        ("independence", 0.0, [(0, 0, 0), (1, 0, 1), (0, 1, 1), (1, 1, 0)]),
        ("strauss", 0.3, [(0, 0, 0), (1, 0, 0), (0, 1, 1)]),
    ],
)
def test_two_traps_and_up_to_four_animals(model, sharing, captures):
    survey = scr.Survey.from_arrays(TRAPS, 2, captures)
    strengths = (np.arange(30) + 0.5) / 10 if model == "strauss" else np.zeros(1)
    exact, error = exact_posterior(survey, sharing, strengths)

    def distance(assumed):
        result = scr.fit(
            survey, SQUARE, model=model, priors=PINNED, sharing=assumed, draws=20_000, monitor=["n"]
        )
        hits = [result.posterior["n"].values == n for n in (2, 3, 4)]
        gaps = np.mean(hits, axis=(1, 2)) - exact
        return max(abs(gaps) / np.hypot(error, [*map(mcse, hits)]))

    assert distance(sharing) < LIMIT < distance(1.0)


# A plain sampler's means, whose Monte Carlo errors are about 0.5 in n and a tenth of the Bayes
# factor: survey, buffer, N, largest b, and then n, rho, lambda, sharing, a, b and the factor.
REFERENCE = [
    ("", 100, 220, 40, (124.5, 28.7, 0.445, None, 1.42, 19.3, 1.2)),
    ("deermouse", 80, 250, 25, (126.9, 17.1, 0.170, 0.36, 1.26, 9.2, 0.55)),
    ("voles", 20, 200, 10, (171.7, 5.64, 0.292, 0.099, 1.07, 6.2, 3.7)),
]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "buffer", "most", "longest", "theirs"), REFERENCE)
def test_real_surveys_match_a_plain_sampler(data_file, name, buffer, most, longest, theirs):
    if name == "voles":
        survey = read_voles(data_file("voles/ErgonAndGardner2013.rdat"))
    else:
        survey = scr.read_survey(*(data_file(f"secr/{name}{k}.txt") for k in ("capt", "trap")))
    ranges = tuple(longest * k / 10 for k in range(1, 11))
    scales = LogNormal(np.log(survey.recapture_spread), 1), LogNormal(np.log(0.2), 2)
    survey, priors = replace(survey, detector="single"), Priors(most, ranges, *scales)
    result = scr.fit(survey, survey.rectangle(buffer), priors=priors, cores=1)
    *means, factor = theirs
    for parameter, mean in zip(["n", "rho", "lambda", "sharing", "a", "b"], means, strict=True):
        assert (mean is None) == (parameter not in result.posterior)
        if mean is not None:  # their error in n is about 0.06 of its SD
            draws = result.posterior[parameter].values
            assert abs(draws.mean() - mean) < LIMIT * np.hypot(0.06 * draws.std(), mcse(draws))
    assert abs(np.log(scr.bayes_factor(result).bayes_factor / factor)) < LIMIT * 0.1
