"""Domains, neighbours and the places of births, against Shapely and plain distances."""

import numba
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from strauss_scr.kernels import neighbours, nursery, window
from strauss_scr.kernels.lanes import WIDTH, aligned
from strauss_scr.kernels.random import new_stream
from strauss_scr.sampler.births import deal_tickets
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
def pair_counts(cells, x, y, squares, work):
    together, apart = np.zeros((2, len(squares)), np.int64)
    neighbours.rebuild(cells, x, y, len(x))
    neighbours.close_pairs_by_range(cells, x, y, len(x), squares, together, work)
    for k in range(len(squares)):
        apart[k] = neighbours.close_pairs(cells, x, y, len(x), squares[k])
    return together, apart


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


@given(SEEDS, st.integers(1, 300), st.floats(0.5, 60), st.sampled_from([1.0, 0.05]))
def test_close_pairs_are_counted_however_the_points_crowd(seed, n, largest, spread):
    # On a lattice of eighths the squares are exact, and some distances equal a range.
    points = np.random.default_rng(seed).integers(1, 800 * spread, (n, 2)) / 8
    ranges = np.floor(largest * np.array([2, 5, 8])) / 8
    cells = neighbours.new_neighbours(window_of(shapely.box(0, 0, 100, 100)), n, ranges[-1])
    x, y = points.T.astype(np.float32, order="C")
    counts = pair_counts(cells, x, y, (ranges**2).astype(np.float32), aligned(3 * WIDTH))
    expected = (pdist(points, "sqeuclidean")[:, None] < ranges**2).sum(axis=0)
    np.testing.assert_array_equal(counts, [expected, expected])


@numba.njit
def births(plots, frame, stream, x, y):
    nursery.sow(plots, frame, stream, x, y, range(len(x)))
    return np.array([nursery.log_favour(plots, frame, x[i], y[i]) for i in range(len(x))])


@pytest.mark.parametrize("domain", [shapely.box(0, 0, 30, 200), blobs(2)])
def test_births_are_proposed_with_the_density_that_is_charged_for_them(domain):
    """Weighted by its inverse, they measure out any part of the domain."""
    frame, (x, y) = window_of(domain), aligned(2, 2**18)
    slope = np.add.outer(np.linspace(0, 3, nursery.SIDE), np.linspace(0, -6, nursery.SIDE))
    log_favour = births(deal_tickets(frame, slope), frame, new_stream(1), x, y)
    assert np.ptp(log_favour) > 3
    west, south, east, north = domain.bounds
    for part in (domain, domain & shapely.box(west, south, (west + east) / 2, north)):
        within = shapely.contains_xy(part, x.astype(float) + west, y.astype(float) + south)
        weights = within * np.exp(-log_favour)
        assert abs(weights.mean() - part.area / domain.area) < 4 * weights.std() / len(x) ** 0.5
