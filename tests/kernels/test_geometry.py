"""Domains, neighbours and the places of births, against Shapely and plain distances."""

import numba
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from strauss_scr.kernels.animals import Animals
from strauss_scr.kernels.process import neighbours, window
from strauss_scr.kernels.process.pair_counts import PairCounter
from strauss_scr.kernels.random import new_stream
from strauss_scr.sampler.tuning.grids import FittedGrids
from strauss_scr.strauss.geometry import origin_of, window_of
from strauss_scr.strauss.process import simulate_centres

SEEDS = st.integers(0, 2**32)


def blobs(seed):
    """Patches with holes, at map coordinates."""
    rng = np.random.default_rng(seed)
    discs = shapely.buffer(
        shapely.points(rng.uniform(0, 100, (8, 2))), rng.uniform(5, 30, 8), quad_segs=2
    )
    holes = shapely.buffer(shapely.centroid(discs[:3]), 3, quad_segs=1)
    shape = shapely.union_all(discs) - shapely.union_all(holes)
    return shapely.transform(shape, lambda xy: xy + np.array([2_674_000, 5_982_000]))


@numba.njit
def inside(frame, x, y):
    return np.array([window.contains(frame, x[i], y[i]) for i in range(len(x))])


@numba.njit
def pairs_by_grid(grid, x, y, b):
    grid.suit(b)
    neighbours.clear(grid)
    for i in range(len(x)):
        neighbours.insert(grid, i, x[i], y[i])
    return neighbours.close_pairs(grid, x, y, len(x), np.float32(b * b))


@numba.njit
def pairs_by_sorting(counter, animals, population, squares):
    pairs = np.zeros(len(squares))
    counter.count(animals, population, squares, pairs)
    return pairs


@given(SEEDS)
def test_a_point_is_inside_where_shapely_says_so(seed):
    domain = blobs(seed)
    frame = window_of(domain)
    points = np.random.default_rng(seed).uniform(-5, max(frame.width, frame.height) + 5, (2000, 2))
    expected = shapely.contains_xy(domain, *(points + origin_of(domain)).T)
    np.testing.assert_array_equal(inside(frame, *points.T.copy()), expected)


def test_independent_centres_cover_a_polygon_evenly():
    domain, n = blobs(1), 100_000
    centres = simulate_centres(domain, n=n, a=0, b=0, seed=1)
    assert shapely.intersects_xy(domain.buffer(1e-4), *centres.T).all()
    for core in (domain.buffer(-0.5), domain.buffer(-5)):
        share = core.area / domain.area
        found = shapely.contains_xy(core, *centres.T).mean()
        assert abs(found - share) < 4 * np.sqrt(share * (1 - share) / n)


def on_lattice(seed, n, width, height):
    """On a lattice of eighths the squares are exact, and some distances equal a range."""
    return np.random.default_rng(seed).integers(1, [8 * width, 8 * height], (n, 2)) / 8


def pairs_within(points, ranges):
    return (pdist(points, "sqeuclidean")[:, None] < ranges**2).sum(axis=0)


@given(SEEDS, st.integers(1, 300), st.floats(0.5, 60), st.sampled_from([100, 5]))
def test_close_pairs_are_counted_however_the_points_crowd(seed, n, largest, side):
    points, ranges = on_lattice(seed, n, side, side), np.floor(largest * np.array([2, 8, 5])) / 8
    frame = window_of(shapely.box(0, 0, 100, 100))
    grid = neighbours.AdjustableGrid(frame, {ranges.max(): n}, np.zeros(n, np.int32))
    x, y = points.T.astype(np.float32, order="C")
    assert [pairs_by_grid(grid, x, y, b) for b in ranges] == pairs_within(points, ranges).tolist()


@given(
    SEEDS,
    st.integers(1, 600),
    st.floats(0.5, 30),
    st.sampled_from([(100, 100), (3, 400), (400, 3)]),
    st.sampled_from([1, 0.2]),
)
def test_one_sorting_counts_each_populations_pairs_at_every_range(seed, n, largest, size, share):
    points = on_lattice(seed, n, *np.ceil(np.multiply(size, share)).astype(int))
    ranges, animals = np.floor(largest * np.array([2, 5, 8])) / 8, Animals(0, n, 0)
    animals.n, (animals.x[:], animals.y[:]) = n, points.T
    animals.population[:] = np.random.default_rng(seed).random(n) < 0.2
    for population in (0, 1):
        own = points[animals.population == population]
        counter = PairCounter(window_of(shapely.box(0, 0, *size)), max(len(own), 1), n, ranges)
        found = pairs_by_sorting(counter, animals, population, (ranges**2).astype(np.float32))
        np.testing.assert_array_equal(found, pairs_within(own, ranges))


@numba.njit
def proposals(grids, stream, rows):
    grids.draw(stream, rows, 0, len(rows.x))
    return np.array([grids.log_density(0, rows.x[i], rows.y[i]) for i in range(len(rows.x))])


@pytest.mark.parametrize("domain", [shapely.box(0, 0, 30, 200), blobs(2)])
def test_places_are_proposed_with_the_density_that_is_charged_for_them(domain):
    """Weighted by its inverse, they measure out any part of the domain."""
    (west, south, east, north), rows = domain.bounds, Animals(0, 2**18, 0)
    grids = FittedGrids(np.zeros((1, 2)), (east - west, north - south), np.ones((1, 64, 64), bool))
    grids.fit(np.add.outer(np.linspace(0, 3, 64), np.linspace(0, -6, 64)).reshape(1, -1))
    log_density = proposals(grids, new_stream(1), rows)
    assert np.ptp(log_density) > 3
    x, y = rows.x.astype(float) + west, rows.y.astype(float) + south
    for part in (domain, domain & shapely.box(west, south, (west + east) / 2, north)):
        weights = np.where(shapely.contains_xy(part, x, y), np.exp(-log_density), 0)
        assert abs(weights.mean() - part.area) < 4 * weights.std() / len(x) ** 0.5
