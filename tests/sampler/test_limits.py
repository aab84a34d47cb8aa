"""The limiting cases of the covariate models in the paper's appendix."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import pdist
from scipy.special import expit, logsumexp
from scipy.stats import binom, chisquare, norm

from sampler.small import LIMIT, changed, constants, distance, draws, largest_gap, problem_of
from strauss_scr.model.likelihood import log_likelihoods
from strauss_scr.model.parameters import Parameters
from strauss_scr.model.priors import LogNormal
from strauss_scr.simulation.surveys import simulate_survey
from strauss_scr.studies.validation.design import DOMAIN, HABITAT, ONE_PERIOD, PRIORS, TRAPS
from strauss_scr.survey.covariates import Covariates
from strauss_scr.survey.trapping import Survey

SQUARE = shapely.box(0, 0, 12, 12)
HALVES = Covariates(
    ("east",), (0, 0), (6, 12), np.array([[[-1.0], [1.0]]]), np.zeros(1), np.ones(1)
)
TRUTH = Parameters(22, rho=1.0, lambda_=0.6, a=1.5, b=1.5)


def populations(truth, covariate_model, count):
    habitat = {"covariates": HABITAT, "covariate_model": covariate_model}
    return [simulate_survey(ONE_PERIOD, SQUARE, truth, seed=k, **habitat) for k in range(count)]


@pytest.mark.parametrize("covariate_model", ["thinned", "direct"])
def test_without_interaction_centres_are_an_inhomogeneous_poisson_pattern(covariate_model):
    thinned, score = covariate_model == "thinned", (HABITAT.values @ [0.8, -0.5]).ravel()
    truth = replace(TRUTH, n=200, a=0.0, beta=(0.3, 0.8, -0.5) if thinned else (0.8, -0.5))
    centres = np.vstack([found.centres for found in populations(truth, covariate_model, 30)])
    counts = np.histogram2d(*centres.T[::-1], bins=(2, 6), range=[(0, 12)] * 2)[0].ravel()
    intensity = expit(0.3 + score) if thinned else np.exp(score)
    assert chisquare(counts, intensity / intensity.sum() * len(centres)).pvalue > 1e-4
    if thinned:
        kept = binom(30 * 200, intensity.mean())
        assert abs(len(centres) - kept.mean()) < LIMIT * kept.std()


@pytest.mark.parametrize(("model", "beta"), [("thinned", (1, 1, -1)), ("direct", (1, -1))])
def test_with_endless_strength_no_two_centres_are_within_the_range(model, beta):
    for found in populations(replace(TRUTH, a=1e6, beta=beta), model, 20):
        assert pdist(found.centres).min() >= TRUTH.b - 1e-5


@pytest.mark.parametrize("model", ["thinned", pytest.param("direct", marks=pytest.mark.slow)])
def test_without_interaction_the_posterior_is_that_of_the_inhomogeneous_model(model):
    """With rho and lambda fixed, independent centres leave a sum over n and a grid of beta."""
    thinned = model == "thinned"
    survey = populations(replace(TRUTH, a=0.0, beta=(0.5, 1.0, 0.0)), "thinned", 1)[0].survey
    m, cells = survey.n_animals, (np.indices((48, 48)).reshape(2, -1).T + 0.5) / 4
    caught = np.exp([log_likelihoods(survey, np.tile(cell, (m, 1)), TRUTH) for cell in cells])
    missed = np.exp(log_likelihoods(Survey.from_arrays(survey.traps, 4), cells, TRUTH))
    halves = np.array([cells[:, 0] < 6, cells[:, 0] > 6]) / len(cells) * 2

    intercept, slope = np.meshgrid(*[np.linspace(-5, 5, 81)] * 2)
    score = np.outer(slope, [-1, 1]) + thinned * intercept.reshape(-1, 1)
    weight = expit(score) / 2 if thinned else expit(2 * score)  # of living in each half
    unseen = weight @ halves @ missed + 1 - weight.sum(axis=1)
    sizes = np.arange(m, PRIORS.max_population + 1)
    log_prior = (norm.logpdf(intercept, *PRIORS.intercept) + norm.logpdf(slope)).ravel()
    log_mass = (log_prior + np.log(weight @ halves @ caught).sum(axis=1))[:, None]
    log_mass = log_mass + np.outer(np.log(unseen), sizes - m) + binom.logpmf(m, sizes, 0.5)
    log_mass += sizes * np.log(2)  # leaves n choose m
    mass = np.exp(log_mass - logsumexp(log_mass))

    fixed = replace(PRIORS, rho=LogNormal(0, 1e-4), lambda_=LogNormal(np.log(0.6), 1e-4))
    method = "table" if thinned else "exchange"
    problem = problem_of(survey, SQUARE, fixed, "independence", covariates=HALVES, method=method)
    trace = draws(changed(problem, covariate_model=model), 20_000)
    assert distance(trace["points" if thinned else "n"], mass.sum(axis=0) @ sizes) < LIMIT
    assert distance(trace["beta"][:, -1], mass.sum(axis=1) @ slope.ravel()) < LIMIT
    assert distance(trace["beta"][:, -1] ** 2, mass.sum(axis=1) @ slope.ravel() ** 2) < LIMIT


@pytest.mark.slow
def test_without_an_effect_the_direct_model_is_the_plain_one():
    plain = problem_of(simulate_survey(ONE_PERIOD, DOMAIN, TRUTH, seed=1).survey, DOMAIN, PRIORS)
    direct = changed(
        plain,
        priors=replace(PRIORS, beta_sd=1e-4),
        covariates=HABITAT,
        covariate_model="direct",
        method="exchange",
    )
    ours, theirs = (
        {name: trace[name] for name in ("n", "a", "b", "rho")}
        for trace in (draws(direct, 15_000), draws(changed(plain, constants=constants()), 15_000))
    )
    assert largest_gap(ours, theirs) < LIMIT


@pytest.mark.slow
def test_the_inner_chain_is_long_enough_not_to_widen_the_posterior_of_beta():
    """Half the default length makes the variance 15% too large here, which calibration misses."""
    habitat = {"covariates": HABITAT, "covariate_model": "direct"}
    truth = Parameters(25, rho=1.0, lambda_=2.0, a=1.0, b=1.5, beta=(0.3, 0.0))
    survey = simulate_survey(Survey.from_arrays(TRAPS, 10), DOMAIN, truth, seed=1, **habitat).survey
    problem = problem_of(survey, DOMAIN, PRIORS, "independence", method="exchange", **habitat)
    default, longer = (
        dict(enumerate(draws(changed(problem, inner_sweeps=sweeps), 80_000)["beta"].T))
        for sweeps in (None, 20)
    )
    assert largest_gap(default, longer) < LIMIT
