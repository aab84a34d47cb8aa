"""The Bayes factor and the leave-one-out score, against longer ways of finding them."""

from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logsumexp

import strauss_scr as scr
from report.surveys import DESIGN, DOMAIN, PRIORS, TRUTH, fitted, simulated
from strauss_scr.summaries.comparison import leave_one_out, pareto_threshold
from strauss_scr.summaries.evidence import bayes_factor


def log_factor(survey, **options):
    evidence = bayes_factor(fitted(survey, "strauss", draws=10_000, **options))
    assert evidence.reliable
    return np.log(evidence.bayes_factor)


@pytest.fixture(scope="module")
def sessions():
    truth = replace(TRUTH, n=45, a=0.7, b=8, lambda_=1)
    return {f"session={k}": simulated(truth=truth, seed=k) for k in (1, 2)}


APART = ["lambda ~ session", "rho ~ session"]


def test_populations_that_share_nothing_multiply_their_bayes_factors(sessions):
    joint = log_factor(sessions, formula=[*APART, "a ~ session", "b ~ session"])
    assert joint == pytest.approx(sum(map(log_factor, sessions.values())), abs=0.3)


def test_populations_that_share_a_multiply_their_likelihoods_of_it(sessions):
    """Each session's posterior of a is its likelihood, since the prior is flat."""
    edges, ratios = np.linspace(0, PRIORS.max_strength, 31), []
    for survey in sessions.values():
        own = fitted(survey, "strauss", draws=10_000, ranges=[8])
        counts = np.histogram(own.posterior["a"], edges)[0]
        ratios.append(bayes_factor(own).bayes_factor * counts / counts.mean())
    joint = log_factor(sessions, formula=APART, ranges=[8])
    assert joint == pytest.approx(np.log(np.prod(ratios, axis=0).mean()), abs=0.3)


def log_predictive(survey, animal, posterior):
    """One animal's history given that it was caught, summed over a grid of centres."""
    west, south, east, north = DOMAIN.bounds
    x, y = np.meshgrid(np.arange(west + 1, east, 2), np.arange(south + 1, north, 2))
    d2 = (x.ravel()[:, None] - survey.traps[:, 0]) ** 2
    d2 += (y.ravel()[:, None] - survey.traps[:, 1]) ** 2
    traps, occasions = survey.captures[survey.captures[:, 0] == animal, 2], survey.n_occasions
    terms = []
    for rho, rate in zip(
        *(posterior[k].values.ravel()[::10] for k in ("rho", "lambda")), strict=True
    ):
        log_weights = np.log(rate) - d2 / (2 * rho**2)
        missed = -occasions * np.log1p(np.exp(log_weights).sum(axis=1))
        seen = logsumexp(missed + log_weights[:, traps].sum(axis=1))
        terms.append(seen - np.log(-np.expm1(missed).sum()))
    return logsumexp(terms) - np.log(len(terms))


@pytest.mark.slow
def test_leaving_an_animal_out_agrees_with_fitting_again_without_it():
    survey = simulated(truth=replace(TRUTH, n=16, lambda_=0.5))
    whole = fitted(survey, ess=1000)
    analysis = scr.Analysis.of({"": survey}, None, {"independence": whole}, {})
    elpd = leave_one_out(analysis.populations, whole, analysis.spec).elpd
    refitted, in_sample = [], []
    for animal in range(survey.n_animals):
        rows = survey.captures[survey.captures[:, 0] != animal]
        rows[:, 0] -= rows[:, 0] > animal
        rest = scr.Survey.from_arrays(DESIGN.traps, DESIGN.occasions, rows)
        refitted.append(log_predictive(survey, animal, fitted(rest, ess=1000).posterior))
        in_sample.append(log_predictive(survey, animal, whole.posterior))
    np.testing.assert_allclose(elpd, refitted, atol=0.1)
    assert abs(elpd.sum() - sum(refitted)) < 0.25 * (sum(in_sample) - sum(refitted))


@pytest.mark.parametrize(("draws", "threshold"), [(50, 0.5), (1000, 1 - 1 / np.log10(600))])
def test_fewer_draws_need_a_smaller_pareto_k(draws, threshold):
    with pytest.warns(scr.FitWarning) if draws < 100 else nullcontext():
        result = fitted(simulated(), draws=draws, chains=2)
    assert pareto_threshold(result) == pytest.approx(threshold)
    analysis = scr.Analysis.of({"": simulated()}, None, {"independence": result}, {})
    scores = leave_one_out(analysis.populations, result, analysis.spec)
    row = scr.compare({"one": analysis, "other": analysis}).iloc[0]
    assert row.unreliable == (scores.pareto_k > threshold).sum()
