"""The 32-bit kernels against the plain likelihood, and that against sums done by hand."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import gammaln, log_expit

from sampler.small import problem_of
from strauss_scr.kernels.observation.curves import NEGLIGIBLE
from strauss_scr.kernels.observation.rates import FIRST_EFFECT
from strauss_scr.model.detection import Observation
from strauss_scr.model.likelihood import log_likelihoods
from strauss_scr.model.parameters import Parameters
from strauss_scr.model.priors import PAPER_PRIORS
from strauss_scr.sampler.layout.site import lay_out
from strauss_scr.sampler.state import ChainState
from strauss_scr.sampler.terms.habitat import HabitatEffects
from strauss_scr.simulation.surveys import simulate_captures
from strauss_scr.survey.covariates import Covariates
from strauss_scr.survey.trapping import NOT_REMOVED, Survey

FORMS = [("multi", "logit"), ("multi", "hazard"), ("proximity", "logit"), ("count", "logit")]
DETECTIONS = ["half-normal", "exponential", "hazard-rate"]
ON_THE_MAP = np.array([2_698_765.4, 5_987_654.3])
EPSILON = 2.0**-23


def with_deaths(survey, chance, rng):
    """The survey as it would be if each capture were fatal with this chance."""
    removed = np.full(survey.n_animals, survey.n_occasions)
    fatal = survey.captures[rng.random(survey.n_captures) < chance]
    np.minimum.at(removed, fatal[:, 0], fatal[:, 1])
    captures = survey.captures[survey.captures[:, 1] <= removed[survey.captures[:, 0]]]
    removed[removed == survey.n_occasions] = NOT_REMOVED
    return replace(survey, captures=captures, removed=removed)


def fast(problem, centres, values):
    """The kernels' log-likelihoods, with the constant terms that they drop put back."""
    survey, n, state = problem.survey, len(centres), ChainState(lay_out([problem]), seed=1)
    (trapped,), (layout,) = state.trapped, state.layouts
    animals, effects = trapped.site.animals, [*values.effects.values()]
    state.detection.values[:3] = np.log([values.rho, values.lambda_, values.z])
    state.detection.values[FIRST_EFFECT:] = effects
    state.values_of(HabitatEffects)[:], trapped.traps.pi2, animals.n = values.beta, values.pi2, n
    animals.x[:n], animals.y[:n] = (centres - layout.origin).T
    state.refresh()
    events, counts = np.unique(survey.captures, axis=0, return_counts=True)
    animal, occasion, trap = events.T
    dropped = counts * np.log(survey.effort[trap, occasion]) - gammaln(counts + 1)
    return animals.log_weight[:n] + np.bincount(animal, dropped, minlength=n)


def plain(problem, centres, values):
    exact = log_likelihoods(problem.survey, centres, values, problem.spec.observation)
    if problem.spec.habitat_model == "direct":
        return exact + problem.spec.covariates.at(centres) @ values.beta
    if problem.spec.thinned:
        score = values.beta[0] + problem.spec.covariates.at(centres) @ values.beta[1:]
        uninhabited = np.where(np.arange(len(centres)) < problem.survey.n_animals, -np.inf, 0)
        return np.logaddexp(exact + log_expit(score), uninhabited + log_expit(-score))
    return exact


def assert_agree(problem, centres, values):
    """Allow for 32-bit sums, for 32-bit places, and for each far trap that may be left out."""
    survey, exact = problem.survey, plain(problem, centres, values)
    nudge = EPSILON * np.ptp(np.reshape(problem.domain.bounds, (2, 2)), axis=0).max()
    rounding = sum(abs(plain(problem, centres + nudge * way, values) - exact) for way in np.eye(2))
    terms = survey.n_occasions + np.bincount(survey.captures[:, 0], minlength=len(centres))
    far_traps = NEGLIGIBLE * values.lambda_ * survey.effort.sum(axis=1).max() * 8
    allowed = 16 * EPSILON * (abs(exact) + terms) + 2 * rounding + far_traps
    np.testing.assert_array_less(abs(fast(problem, centres, values) - exact), allowed)


def random_case(seed, form, detection, traps, occasions, effort, corner=ON_THE_MAP, habitat=None):
    """A simulated survey, and other centres and values at which to evaluate it."""
    rng = np.random.default_rng(seed)
    side, shape = 10 * math.sqrt(traps), (traps, sum(occasions))
    efforts = {
        "equal": 1.0,
        "on-off": rng.random(shape) < 0.8,
        "any": rng.uniform(0.1, 3, shape) * (rng.random(shape) < 0.9),
    }
    places = corner + rng.uniform(0, side, (traps, 2))
    design = Survey.from_arrays(places, occasions, effort=efforts[effort], detector=form[0])
    domain, observation = design.rectangle(15), Observation(detection, form[1])
    bounds = np.reshape(domain.bounds, (2, 2))
    centres = rng.uniform(*bounds, (40, 2))
    truth = Parameters(40, rho=4.0, lambda_=0.6, pi2=0.7)
    survey = simulate_captures(design, centres, truth, seed=seed, observation=observation)
    survey = with_deaths(survey, rng.choice([0, 0.2]), rng)
    caught = np.array(survey.animal_names, dtype=int) - 1
    centres = np.vstack([centres[caught], np.delete(centres, caught, axis=0)])
    covariates = Covariates(
        ("u", "v"), tuple(bounds[0] - 3), (7, 11), rng.normal(size=(9, 12, 2)), *np.eye(2)
    )
    values = Parameters(
        n=40,
        rho=rng.uniform(1.5, 12),
        lambda_=rng.lognormal(-1, 1.5),
        pi2=rng.uniform(0.05, 0.99),
        z=rng.uniform(1, 10),
        beta=tuple(rng.normal(0, 2, {None: 0, "direct": 2, "thinned": 3}[habitat])),
    )
    problem = problem_of(
        survey,
        domain,
        PAPER_PRIORS,
        "independence",
        observation=observation,
        covariates=covariates if habitat else None,
        covariate_model=habitat or "thinned",
    )
    return problem, np.clip(centres + rng.normal(0, 2, centres.shape), *bounds), values


@pytest.mark.parametrize(("form", "detection"), list(product(FORMS, DETECTIONS)))
@settings(max_examples=20)
@given(
    seed=st.integers(0, 10**6),
    traps=st.sampled_from([1, 2, 15, 16, 17, 50]),
    occasions=st.lists(st.integers(1, 6), min_size=1, max_size=4),
    effort=st.sampled_from(["equal", "on-off", "any"]),
    corner=st.sampled_from([ON_THE_MAP, np.zeros(2)]),
    habitat=st.sampled_from([None, "thinned", "direct"]),
)
def test_random_surveys(form, detection, seed, traps, occasions, effort, corner, habitat):
    assert_agree(*random_case(seed, form, detection, traps, occasions, effort, corner, habitat))


@pytest.mark.parametrize("form", FORMS)
def test_more_patterns_of_effort_than_a_vector_holds(form):
    problem, centres, values = random_case(1, form, "half-normal", 30, [2] * 19, "any")
    assert len(lay_out([problem])[0].grouped.time_at_risk) > 16
    assert_agree(problem, centres, values)


@pytest.mark.parametrize(("detection", "effort"), list(product(DETECTIONS, ["equal", "any"])))
def test_so_many_traps_that_only_the_near_ones_are_read(detection, effort):
    problem, centres, values = random_case(2, FORMS[0], detection, 2000, [2, 1], effort)
    for rho in (1.0, 4.0, 15.0, 60.0):
        assert_agree(problem, centres, replace(values, rho=rho, z=8.0))


def one_animal(captures, centre, form=FORMS[0], effort=1.0):
    """Both likelihoods for traps at (0, 0) and (10, 0), three occasions, rho 5 and lambda 0.4."""
    survey = Survey.from_arrays([[0, 0], [10, 0]], 3, captures, effort=effort, detector=form[0])
    observation = Observation(multi_catch=form[1])
    problem = problem_of(
        survey, survey.rectangle(100), PAPER_PRIORS, "independence", observation=observation
    )
    values = Parameters(1, rho=5.0, lambda_=0.4)
    return [way(problem, np.array([centre], dtype=float), values)[0] for way in (fast, plain)]


NEAR, FAR = 0.4 * math.exp(-25 / 50), 0.4 * math.exp(-65 / 50)  # lambda w from (3, 4)


@pytest.mark.parametrize("form", FORMS)
def test_an_animal_never_caught_has_a_miss_for_every_occasion(form):
    miss = 1 / (1 + NEAR + FAR) if form == ("multi", "logit") else math.exp(-NEAR - FAR)
    assert one_animal([], (3, 4), form) == pytest.approx([3 * math.log(miss)] * 2, rel=1e-5)


def test_a_trap_that_is_off_does_not_compete():
    by_hand = math.log(FAR / (1 + FAR) * NEAR / (1 + NEAR + FAR) ** 2)
    found = one_animal([[0, 0, 1], [0, 2, 0]], (3, 4), effort=[[0, 1, 1], [1, 1, 1]])
    assert found == pytest.approx([by_hand] * 2, rel=1e-5)


def test_a_capture_far_from_the_centre_still_counts():
    by_hand = math.log(0.4) - 90**2 / 50
    assert one_animal([[0, 0, 0]], (0, 90)) == pytest.approx([by_hand] * 2, rel=1e-5)


@pytest.mark.parametrize("form", FORMS[:3])
def test_the_plain_chances_of_all_histories_sum_to_one(form):
    outcomes = [(), (0,), (1,)] + [(0, 1)] * (form[0] == "proximity")
    values, total = Parameters(1, rho=5.0, lambda_=0.4, pi2=0.6), 0.0
    for history in product(outcomes, repeat=3):
        captures = [(0, occasion, j) for occasion, traps in enumerate(history) for j in traps]
        survey = Survey.from_arrays(
            [[0, 0], [10, 0]], (2, 1), captures, effort=[1, 2, 0.5], detector=form[0]
        )
        observation = Observation(multi_catch=form[1])
        total += np.exp(log_likelihoods(survey, np.array([[3.0, 4.0]]), values, observation))[0]
    assert total == pytest.approx(1, abs=1e-12)
