"""How many effective draws each parameter needs."""

from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

from strauss_scr.model.parameters import Parameters
from strauss_scr.model.priors import PAPER_PRIORS
from strauss_scr.model.specification import Specification
from strauss_scr.sampler.problem import MANY_ANIMALS, Problem
from strauss_scr.sampler.run import sample
from strauss_scr.sampler.sampling import RunLength, Sampling
from strauss_scr.sampler.stopping import diagnose, prior_spreads
from strauss_scr.simulation.surveys import simulate_survey
from strauss_scr.strauss.constants.shared import shared_constants
from strauss_scr.survey.trap_grid import trap_grid
from strauss_scr.survey.trapping import Survey


def posterior(sd, repeats):
    """n mixes perfectly, and each value of a lasts for some draws."""
    n, a = np.random.default_rng(1).normal(size=(2, 4, 4000))
    a = a[:, : 4000 // repeats].repeat(repeats, axis=1)
    draws = {"n": n, "a": sd * a / a.std()}
    return xr.Dataset({name: (("chain", "draw"), values) for name, values in draws.items()})


@pytest.mark.parametrize(
    ("sd", "spreads", "needed", "rhat"),
    [
        (1, {}, 1000, 1.01),
        (1, {"a": 1}, 100, 1.05),
        (0.27, {"a": 1}, 73, 1.05),
        (0.1, {"a": 1}, 50, 1.05),
    ],
)
def test_a_parameter_of_a_large_survey_needs_fewer(sd, spreads, needed, rhat):
    found = diagnose(posterior(sd, 400), RunLength(), spreads)
    assert (found.slowest, found.least_agreed, found.rhat_limit) == ("a", "a", rhat)
    assert 1000 * found.ess_share == pytest.approx(needed, abs=0.5)
    assert not found.meets(1000)


@pytest.mark.parametrize(("animals", "names"), [(MANY_ANIMALS - 1, []), (MANY_ANIMALS, ["a", "b"])])
def test_only_many_animals_make_a_survey_large(animals, names):
    survey = Survey.from_arrays([[0, 0]], 1, [[i, 0, 0] for i in range(animals)])
    problem = Problem(survey, survey.buffer(10), Specification(PAPER_PRIORS))
    assert list(prior_spreads([problem])) == names


@pytest.mark.parametrize(("n", "large"), [(300, False), (520, True)])
def test_animals_that_were_never_caught_make_a_survey_large_too(n, large):
    design = Survey.from_arrays(trap_grid(columns=10, rows=10, spacing=10, corner=(0, 0)), 5)
    domain, priors = design.rectangle(40), replace(PAPER_PRIORS, max_population=700)
    survey = simulate_survey(design, domain, Parameters(n, 5, 0.5), seed=1).survey
    problem = Problem(survey, domain, Specification(priors))
    problem = replace(problem, constants=shared_constants(domain, priors))
    length = RunLength(chains=2, max_draws=250, monitor=["b"], snapshots=0)
    run = sample([problem], Sampling(length, 1), lambda _: None)
    assert survey.n_animals < 250
    assert (run.diagnosis.ess_share <= 0.1) == large


def test_a_monitored_name_stands_for_every_populations_own():
    assert RunLength().monitors("a", "b")
    assert RunLength(monitor=["n", "b:session=2"]).monitors("a", "b")
    assert not RunLength(monitor=["n", "beta"]).monitors("a", "b")
