"""Sums for blocks of animals, and the index of near ones, against the sum over every trap."""

from dataclasses import replace

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from strauss_scr.fitting.specifying import complete
from strauss_scr.kernels.simd import WIDTH, load, store
from strauss_scr.model.detection import Observation
from strauss_scr.model.formulas.random_terms import TRAP
from strauss_scr.model.priors import PAPER_PRIORS
from strauss_scr.model.specification import Specification
from strauss_scr.sampler.layout import traps
from strauss_scr.sampler.layout.site import lay_out
from strauss_scr.sampler.problem import Problem
from strauss_scr.sampler.state import ChainState
from strauss_scr.studies.worlds.waiting import simulate_world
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
    survey = simulate_world(World(detector=detector), 1).survey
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
    survey = simulate_world(World(), 1).survey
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
    monkeypatch.setattr(traps, "MOST_GAPS", 0)
    np.testing.assert_allclose(quick, log_weights(problem)[0], rtol=2e-5, atol=1e-4)


@numba.njit
def on_even_grid(grid, x, y, precision):
    sums = np.zeros_like(x)
    for i in range(0, len(x), WIDTH):
        store(sums, i, grid.total(load(x, i), load(y, i), precision))
    return sums


@given(
    st.integers(0, 2**32),
    st.tuples(st.integers(1, 60), st.integers(2, 40)),
    st.floats(-4, 5).map(np.exp),  # rho, in spacings
    st.integers(0, 1),
)
def test_an_even_grid_gives_the_whole_sum_whatever_rho_is(seed, shape, rho, odd):
    rng, places = np.random.default_rng(seed), np.indices(shape).reshape(2, -1).T * [1.0, 1.5]
    scales = np.full(len(places), 2.0)
    scales[rng.integers(len(places), size=odd * (len(places) > 2))] = rng.choice([0, 3])
    ordered = traps.OrderedTraps(places)
    grid = ordered.even_grid(scales[ordered.order])
    assert grid.scale == 2
    near = places[rng.integers(len(places), size=16 * WIDTH)]
    x, y = (near + rng.normal(0, 3 * rho, near.shape)).T.astype(np.float32, order="C")
    squares = (x[:, None] - places[:, 0]) ** 2 + (y[:, None] - places[:, 1]) ** 2
    found = on_even_grid(grid, x, y, np.float32(rho**-2))
    # Positions have 32 bits, which tells where rho is a tiny share of the grid.
    rtol = 1e-4 + 2e-6 * places.max() / rho
    expected = np.exp(-squares / (2 * rho**2)) @ scales
    np.testing.assert_allclose(found, expected, rtol=rtol, atol=1e-5 * (1 + rho) ** 2 + odd * rtol)
