"""How many effective draws each parameter needs."""

import numpy as np
import pytest
import xarray as xr

from strauss_scr.model.priors import PAPER_PRIORS
from strauss_scr.model.specification import Specification
from strauss_scr.sampler.problem import MANY_ANIMALS, Problem
from strauss_scr.sampler.sampling import RunLength
from strauss_scr.sampler.stopping import diagnose, prior_spreads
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
