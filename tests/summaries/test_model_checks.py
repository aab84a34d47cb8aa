"""The checks must flag each kind of wrong model, and seldom a right one."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom

from report.surveys import DESIGN, DOMAIN, PRIORS, TRAPS, TRUTH, analysed, simulated
from strauss_scr.model.detection import Observation
from strauss_scr.simulation.surveys import simulate_captures
from strauss_scr.strauss.process import simulate_centres
from strauss_scr.summaries.checks import CHECKS, FAILS
from strauss_scr.summaries.predictive import movements
from strauss_scr.survey.trapping import Survey

CAMERAS = replace(DESIGN, detector="proximity")


def failures(survey, model="independence"):
    checks = analysed(survey, [model], priors=replace(PRIORS, max_population=200)).checks
    assert len(checks) == 6
    return set(checks.check[checks.verdict == "fails"])


def bold_and_shy_animals(seed):
    bold = simulated(CAMERAS, replace(TRUTH, n=25, lambda_=1.5), seed)
    shy = simulated(CAMERAS, replace(TRUTH, n=60, lambda_=0.1), seed + 1000)
    captures = np.vstack([bold.captures, shy.captures + np.array([bold.n_animals, 0, 0])])
    return Survey.from_arrays(TRAPS, 8, captures, detector="proximity")


def an_empty_half(seed):
    centres = simulate_centres(DOMAIN, n=150, a=0, b=0, seed=seed)
    return simulate_captures(DESIGN, centres[centres[:, 0] < 28], TRUTH, seed=seed)


def bad_weather(seed):
    effort = np.tile([1, 0.1], (len(TRAPS), 4))
    return replace(simulated(replace(CAMERAS, effort=effort), seed=seed), effort=DESIGN.effort)


def long_forays(seed):
    truth = replace(TRUTH, rho=3, z=3, lambda_=1.5)
    return simulated(CAMERAS, truth, seed, observation=Observation("hazard-rate"))


def trap_happy_animals(seed):
    """Half of all captures are at the animal's first trap.

    Ranges span many traps here. Where they span a few, a smaller rho mimics this, and it passes.
    """
    survey = simulated(truth=replace(TRUTH, rho=10), seed=seed)
    captures = survey.captures.copy()
    first = captures[np.searchsorted(captures[:, 0], captures[:, 0]), 2]
    returns = np.random.default_rng(seed).random(len(captures)) < 0.5
    captures[returns, 2] = first[returns]
    return replace(survey, captures=captures)


def with_removals(seed):
    """A right model: each animal caught on the third occasion is taken away."""
    survey = simulated(seed=seed)
    animal, occasion, _ = survey.captures.T
    taken = np.isin(np.arange(survey.n_animals), animal[occasion == 2])
    kept = survey.captures[~taken[animal] | (occasion <= 2)]
    return replace(survey, captures=kept, removed=np.where(taken, 2, -1))


def full_traps(seed):
    return replace(simulated(replace(DESIGN, detector="single"), seed=seed), detector="multi")


WRONG = {
    "per_animal": bold_and_shy_animals,
    "per_trap": an_empty_half,
    "per_occasion": bad_weather,
    "distances": long_forays,
    "same_trap": trap_happy_animals,
    "shared_traps": full_traps,
}
RIGHT = [
    lambda seed: simulated(seed=seed),
    lambda seed: simulated(CAMERAS, seed=seed),
    lambda seed: simulated(Survey.from_arrays(TRAPS, (4, 4)), replace(TRUTH, pi2=0.7), seed),
    with_removals,
    lambda seed: simulated(replace(DESIGN, detector="single"), seed=seed),
]


def allowed_false_alarms(surveys):
    """If each check keeps its level, more than this is a one in a thousand event."""
    return binom.ppf(0.999, surveys, len(CHECKS) * FAILS)


@pytest.mark.parametrize("check", WRONG)
def test_a_wrong_model_is_flagged(check):
    assert check in failures(WRONG[check](seed=1))


def test_removals_are_not_taken_for_a_wrong_model():
    assert not failures(with_removals(seed=1))


@pytest.mark.slow
@pytest.mark.parametrize("check", WRONG)
def test_a_wrong_model_is_usually_flagged(check):
    assert sum(check in failures(WRONG[check](seed)) for seed in range(10)) >= 8


@pytest.mark.parametrize("seeds", [2, pytest.param(8, marks=pytest.mark.slow)])
def test_a_right_model_is_seldom_flagged(seeds):
    flagged = [bool(failures(make(seed))) for make in RIGHT for seed in range(100, 100 + seeds)]
    assert sum(flagged) <= allowed_false_alarms(len(flagged))


@pytest.mark.slow
def test_a_right_strauss_model_is_seldom_flagged():
    surveys = [simulated(truth=replace(TRUTH, a=2, b=10), seed=seed) for seed in range(10)]
    assert sum(bool(failures(s, "strauss")) for s in surveys) <= allowed_false_alarms(10)


def test_movements_follow_each_animal_in_time():
    captures = np.array([(1, 4, 9), (0, 2, 5), (1, 0, 7), (0, 0, 6), (2, 1, 3), (0, 1, 6)])
    assert movements(captures).tolist() == [[6, 6], [6, 5], [7, 9]]


@pytest.mark.parametrize("missing", [0, 1, 30])
def test_a_check_can_fail_though_some_replicates_lack_its_statistic(missing, monkeypatch):
    analysis = analysed(simulated(), ["independence"])
    statistics = np.r_[1000.0, np.full(missing, np.nan), np.arange(200 - missing)]
    monkeypatch.setitem(
        CHECKS, "distances", CHECKS["distances"]._replace(measure=lambda _: statistics)
    )
    row = analysis.checks.set_index("check").loc["distances"]
    assert (row.verdict, row.p_value) == ("fails", pytest.approx(2 / 201))
