"""Sums for blocks of animals, and the index of near ones, against the sum over every trap."""

from dataclasses import replace

import numpy as np
import pytest

from strauss_scr.fitting.specifying import complete
from strauss_scr.model.detection import Observation
from strauss_scr.model.formulas.random_terms import TRAP
from strauss_scr.model.priors import PAPER_PRIORS
from strauss_scr.model.specification import Specification
from strauss_scr.sampler.layout import traps
from strauss_scr.sampler.layout.site import lay_out
from strauss_scr.sampler.problem import Problem
from strauss_scr.sampler.state import ChainState
from strauss_scr.studies.worlds.waiting import survey_of
from strauss_scr.studies.worlds.world import World
from strauss_scr.survey.populations import Population

FORMULAS = {
    (): True,
    ("lambda ~ bk + b + (1|trap)", "rho ~ sex + (1|animal)", "misread ~ 1"): True,
    ("rho ~ b",): False,
}


def log_weights(problem):
    state = ChainState(lay_out([problem]), seed=1)
    (trapped,) = state.trapped
    factors = trapped.traps.rates.trap_factor
    if TRAP in problem.spec.design.random:
        factors[:] = np.random.default_rng(1).gamma(2, 0.5, len(factors))
    state.refresh()
    animals = trapped.site.animals
    return animals.log_weight[: animals.n], trapped.traps.summed_from < animals.n


@pytest.mark.parametrize("detector", ["multi", "proximity", "single"])
@pytest.mark.parametrize("detection", ["half-normal", "exponential-power"])
@pytest.mark.parametrize(("formulas", "in_blocks"), FORMULAS.items())
def test_short_cuts_give_the_whole_sum(formulas, in_blocks, detector, detection, monkeypatch):
    survey = survey_of(World(detector=detector), 1)
    survey = replace(survey, effort=survey.effort * np.resize([1, 2, 0.5], (100, 1)))
    spec = Specification(
        replace(PAPER_PRIORS, max_population=300), "independence", detector, Observation(detection)
    )
    spec, _ = complete(spec, [Population(survey)], formulas, ())
    problem = Problem(survey, survey.rectangle(250), spec)
    quick, used = log_weights(problem)
    monkeypatch.setattr(traps, "MOST_SUMMED", 0)
    on_grid, gridded = log_weights(problem)
    monkeypatch.setattr(traps, "LARGEST_GRID", 0)
    near, _ = log_weights(problem)
    assert gridded or formulas or detection != "half-normal"
    monkeypatch.setattr(traps, "FEW_BLOCKS", 1000)
    whole, unused = log_weights(problem)
    assert (used, unused) == (in_blocks, False)
    np.testing.assert_allclose([quick, on_grid, near], [whole] * 3, rtol=2e-5, atol=1e-4)


@pytest.mark.parametrize("formulas", [(), ("lambda ~ bk + b", "rho ~ sex", "misread ~ 1")])
@pytest.mark.parametrize(("odd", "as_product"), [(0, True), (12, True), (40, False)])
def test_a_nearly_even_grid_is_summed_as_a_product(odd, as_product, formulas, monkeypatch):
    survey = survey_of(World(), 1)
    effort, empty = survey.effort * 2, np.setdiff1d(np.arange(100), survey.captures[:, 2])
    effort[:odd] *= 1.5
    effort[empty[:2]] *= not odd
    survey = replace(survey, effort=effort)
    spec = Specification(replace(PAPER_PRIORS, max_population=300), "independence")
    spec, _ = complete(spec, [Population(survey)], formulas, ())
    problem = Problem(survey, survey.rectangle(250), spec)
    assert (ChainState(lay_out([problem]), 1).trapped[0].traps.sums.usual_scale > 0) == as_product
    quick, _ = log_weights(problem)
    monkeypatch.setattr(traps, "MOST_ODD", -1)
    np.testing.assert_allclose(quick, log_weights(problem)[0], rtol=2e-5, atol=1e-4)
