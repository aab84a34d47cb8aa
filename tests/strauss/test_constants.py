"""The table of constants against closed forms, the insertion identity and direct Monte Carlo."""

import math
from functools import cache

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import cdist

from sampler.small import LIMIT, constants, error
from strauss_scr.strauss.constants.cache import build_constants
from strauss_scr.strauss.constants.grid import Grid
from strauss_scr.strauss.process import StraussChain, mean_close_pairs
from strauss_scr.studies.validation.design import DOMAIN, PRIORS

WIDTH, HEIGHT = 11.0, 16.0
RECTANGLE = shapely.box(2_700_000, 6_000_000, 2_700_000 + WIDTH, 6_000_000 + HEIGHT)


def chance_close(b):
    """For two uniform points in the rectangle."""
    area = WIDTH * HEIGHT
    return (math.pi * b**2 * area - 4 / 3 * b**3 * (WIDTH + HEIGHT) + b**4 / 2) / area**2


def table_error(table, a, b, n):
    """Of log c_n before smoothing: the errors of the mean pair counts, integrated up to a."""
    cells = table.pairs.query("b == @b and a <= @a")
    squares = cells.assign(variance=cells.se**2).groupby("n").variance.sum()
    return table.grid.strength_values[1] * np.interp(n, squares.index, np.sqrt(squares))


@cache
def rectangle_table():
    return build_constants(RECTANGLE, Grid((1.0, 4.0), (2, 3, 4, 6), draws=10_000), cores=1)


@pytest.mark.parametrize(("b", "n"), [(1, 2), (4, 2), (1, 60), (10, 25)])
def test_pairs_without_interaction(b, n):
    mean, se = mean_close_pairs(RECTANGLE, a=0, b=b, n=n, seed=1)
    assert abs(mean - math.comb(n, 2) * chance_close(b)) < LIMIT * se


@pytest.mark.parametrize("a", [0.5, 1.5, 3.0])
@pytest.mark.parametrize("b", [1.0, 4.0])
def test_the_constant_of_two_points(a, b):
    table, exact = rectangle_table(), math.log1p(math.expm1(-a) * chance_close(b))
    assert abs(table.log_constant(a, b, 2) - exact) < LIMIT * table_error(table, a, b, 2)


def test_the_constant_is_the_area_to_the_n_if_nothing_interacts():
    table = constants()
    trivial = [table.log_constant(a, 2.0, n) for a, n in [(0, 30), (0, 7), (3, 0), (3, 1)]]
    assert trivial == pytest.approx([0] * 4, abs=1e-9)


def uniform_points(count, rng):
    """By Shapely, not by the kernels' own windows."""
    points = rng.uniform(DOMAIN.bounds[:2], DOMAIN.bounds[2:], (2 * count, 2))
    return points[shapely.contains_xy(DOMAIN, *points.T)][:count]


@pytest.mark.parametrize("n", [2, 3, 5, 9])
def test_a_polygon_with_a_hole_against_direct_monte_carlo(n):
    assert DOMAIN.interiors
    x, y = uniform_points(50_000 * n, np.random.default_rng(n)).T.reshape(2, n, -1)
    i, j = np.triu_indices(n, 1)
    distances = np.hypot(x[i] - x[j], y[i] - y[j])
    for b in PRIORS.ranges:
        for a in (0.7, 3.0):
            weights = np.exp(-a * (distances < b).sum(axis=0))
            direct_error = weights.std() / weights.mean() / math.sqrt(len(weights))
            both = math.hypot(direct_error, table_error(constants(), a, b, n))
            assert abs(constants().log_constant(a, b, n) - np.log(weights.mean())) < LIMIT * both


@pytest.mark.parametrize(
    ("a", "b", "n"), [(0.5, 1.0, 12), (1, 1.5, 22), (3, 2.0, 18), (3, 2.0, 29)]
)
def test_the_insertion_identity(a, b, n):
    """c_(n+1) / (|D| c_n) is the mean of exp(-a k(u)), for u uniform on the domain."""
    chain, weights = StraussChain(DOMAIN, n, b, seed=1), []
    chain.run(a, 500)
    for places in np.split(uniform_points(200_000, np.random.default_rng(1)), 2000):
        chain.run(a, 5)
        weights.append(np.exp(-a * (cdist(places, chain.centres) < b).sum(axis=1)).mean())
    growth = constants().log_constant(a, b, n + 1) - constants().log_constant(a, b, n)
    # Smoothing spreads an error in log c_n over the three or so values of n between two paths.
    both = math.hypot(error(weights) / np.mean(weights), table_error(constants(), a, b, n) / 3)
    assert abs(growth - np.log(np.mean(weights))) < LIMIT * both
