"""The short cut to the constants: exact for pairs, and one curve for the rest."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from strauss_scr.model.priors import PAPER_PRIORS
from strauss_scr.strauss.constants.cache import build_constants
from strauss_scr.strauss.constants.edges import chance_close
from strauss_scr.strauss.constants.grid import Grid
from strauss_scr.strauss.process import simulate_centres

FIELD = shapely.box(0, 0, 110, 159)
RING = shapely.Point(0, 0).buffer(70) - shapely.box(-20, -10, 30, 10)


@pytest.mark.parametrize("b", [0.5, 5, 40])
def test_the_chance_of_a_close_pair_in_a_rectangle(b):
    exact = (np.pi * b**2 * FIELD.area - 4 / 3 * b**3 * (110 + 159) + b**4 / 2) / FIELD.area**2
    assert chance_close(FIELD, b) == pytest.approx(exact, rel=1e-4)


def test_the_chance_of_a_close_pair_round_a_hole():
    points = simulate_centres(RING, n=100_000, a=0, b=0, seed=1)
    close = np.array([np.hypot(*(points - np.roll(points, k, 0)).T) < 30 for k in range(1, 20)])
    assert chance_close(RING, 30) == pytest.approx(close.mean(), abs=4 * close.mean(0).std() / 100)


def test_long_ranges_in_a_narrow_domain_are_not_pooled():
    grid = Grid.for_priors(PAPER_PRIORS)
    assert not grid.pooled_for(shapely.box(0, 0, 15, 1000)).pooled
    assert len(grid.pooled_for(FIELD).paths) < len(grid.paths) / 5


@pytest.mark.slow
@pytest.mark.parametrize("domain", [FIELD, RING])
def test_the_pooled_table_agrees_with_the_full_one(domain):
    grid = Grid.for_priors(replace(PAPER_PRIORS, max_population=150))
    assert grid.pooled_for(domain).pooled
    full, pooled = (build_constants(domain, g, cores=1) for g in (grid, grid.pooled_for(domain)))
    cells = [([0.5, 1, 2], b, n) for b in grid.ranges for n in (60, 90, 120, 150)]
    gaps = np.array([pooled.log_constant(*cell) - full.log_constant(*cell) for cell in cells])
    assert np.sqrt(np.mean(gaps**2)) < 0.1  # a tenth of a Bayes factor, and its usual error
