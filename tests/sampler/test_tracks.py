"""A collar's fixes, reduced to a table, against the multivariate normal."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import logsumexp, softmax
from scipy.stats import norm

from strauss_scr.fitting.one_model import fit
from strauss_scr.model.collars import CROSSING_PRIOR, ERROR_PRIOR, log_fixes
from strauss_scr.sampler.layout.tracks import filtered, track_of
from strauss_scr.survey.collars import Collars
from strauss_scr.survey.trapping import Survey


def irregular(count, seed, crossing_time=2.0, error=0.1):
    rng = np.random.default_rng(seed)
    days = rng.exponential(0.4, count).cumsum()
    covariance = np.exp(-abs(days[:, None] - days) / crossing_time) + error**2 * np.eye(count)
    return 300 * rng.multivariate_normal(np.zeros(count), covariance, 2).T, days


@settings(max_examples=20)
@given(st.integers(3, 60), st.integers(0, 999), st.floats(0.01, 100), st.floats(0.001, 2))
def test_the_likelihood_of_irregular_fixes_is_the_normals(count, seed, crossing_time, error):
    places, days = irregular(count, seed)
    centre, rho = np.array([40.0, -90.0]), 250.0
    sums = filtered(places, days, np.array([crossing_time]), np.array([[error]]))[..., 0]
    squares, east, north, weight, log_determinant = sums.ravel()
    squares += weight * centre @ centre - 2 * centre @ (east, north)
    ours = -count * np.log(2 * np.pi * rho**2) - log_determinant - squares / (2 * rho**2)
    assert ours == pytest.approx(log_fixes(places, days, centre, rho, crossing_time, error), 1e-6)


def test_the_table_integrates_out_the_crossing_time_the_error_and_the_centre():
    places, days = irregular(40, seed=1)
    track, scores = track_of(places, days), np.linspace(-4, 4, 41)
    levels = []
    for time, error in product(scores, scores[::2]):
        crossing_time = np.exp(CROSSING_PRIOR.log_mean + time * CROSSING_PRIOR.log_sd)
        covariance = np.exp(-abs(days[:, None] - days) / crossing_time)
        covariance += np.exp(2 * (ERROR_PRIOR.log_mean + error * ERROR_PRIOR.log_sd)) * np.eye(40)
        precision = np.linalg.inv(covariance)
        offsets = places - precision.sum(axis=0) @ places / precision.sum()
        level = -np.linalg.slogdet(covariance)[1] - np.log(precision.sum()) - 78 * track.log_rho
        level -= np.trace(offsets.T @ precision @ offsets) * np.exp(-2 * track.log_rho) / 2
        levels.append(level + norm.logpdf([time, error]).sum())
    assert abs(track.weights - softmax(logsumexp(levels, axis=0))).sum() < 0.03


def test_many_close_fixes_say_little_more_than_a_few():
    """With 20,000, the table must find a peak that is far narrower than its first nodes' step."""
    rng, memory = np.random.default_rng(1), np.exp(-1 / 200)
    places = rng.normal(size=(20_000, 2))
    for t in range(1, len(places)):
        places[t] = memory * places[t - 1] + np.sqrt(1 - memory**2) * places[t]
    places, days = rng.normal(places, 0.05), np.arange(20_000) / 200
    many, few = track_of(places, days), track_of(places[::40], days[::40])
    assert many.effective_fixes == pytest.approx(few.effective_fixes, rel=0.2)
    assert many.effective_fixes == pytest.approx(50, rel=0.25)
    for track in (many, few):
        mean = track.weights @ track.log_rho
        sd = np.sqrt(track.weights @ (track.log_rho - mean) ** 2)
        assert sd == pytest.approx(0.05, rel=0.25)  # 1 / sqrt(4 x 100 crossings)
        assert abs(mean) < 3 * sd


@pytest.mark.slow
def test_collars_that_conflict_give_the_pooled_scale():
    """With one rho for all, each collar's likelihood is needed far from its own peak."""
    rng, scales = np.random.default_rng(1), np.repeat([1.0, 1.1, 2.5], 2000)
    places, collar = rng.normal(5, scales[:, None], (6000, 2)), np.arange(3).repeat(2000)
    collars = Collars(("x", "y", "z"), collar, places, np.full(6000, np.nan), collar * 0)
    survey = replace(
        Survey.from_arrays([[4, 4], [6, 6]], 2, [[0, 0, 0], [0, 1, 1]]), collars=collars
    )
    options = {"model": "independence", "formula": "rho ~ 1", "max_population": 30, "cores": 1}
    rho = fit(survey, survey.buffer(8), ess=100, ranges=[1], **options).posterior["rho"].mean()
    assert float(rho) == pytest.approx((places - 5).std(), rel=0.01)
