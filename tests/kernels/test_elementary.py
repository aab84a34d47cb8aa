"""The polynomials keep to their stated errors, and the random numbers to their distributions."""

import numba
import numpy as np
import pytest
from scipy import stats

from strauss_scr.kernels import elementary, random
from strauss_scr.kernels.simd import WIDTH, load, store

SIZE = 2**16


def by_vector(function, values):
    @numba.njit
    def apply(x, y):
        for i in range(0, len(x), WIDTH):
            store(y, i, function(load(x, i)))

    x, y = values.astype(np.float32), np.zeros(len(values), np.float32)
    apply(x, y)
    return x.astype(float), y.astype(float)


def test_exp():
    x, y = by_vector(elementary.exp, np.linspace(-69, 80, SIZE))
    assert (abs(y / np.exp(x) - 1) < 4e-7 + 1e-7 * abs(x)).all()


def test_exp_stops_falling_and_stays_finite():
    _, y = by_vector(elementary.exp, np.resize([-np.inf, -1e30, 1e30, np.inf], WIDTH))
    np.testing.assert_allclose(y[:4], [2.0**-100, 2.0**-100, np.exp(80), np.exp(80)], rtol=1e-5)


def test_log():
    x, y = by_vector(
        elementary.log, np.r_[np.geomspace(1e-30, 1e30, SIZE), np.linspace(0.5, 2, SIZE)]
    )
    assert (abs(y - np.log(x)) < 2e-7 * (1 + abs(np.log(x)))).all()


def test_log_saturation():
    x, y = by_vector(elementary.log_saturation, np.geomspace(1e-20, 1e3, SIZE))
    np.testing.assert_allclose(y, np.log(-np.expm1(-x) / x), atol=3e-6)


@pytest.fixture(scope="module")
def draws():
    @numba.njit
    def fill(stream, rows):
        for i in range(0, SIZE, WIDTH):
            across, up = random.normal_pairs(stream)
            store(rows[0], i, random.uniforms(stream))
            store(rows[1], i, across)
            store(rows[2], i, up)
        for i in range(SIZE):
            rows[3, i], rows[4, i] = random.uniform(stream), random.normal(stream)
            rows[5, i] = random.beta(stream, 1.0, 40.0)

    rows = np.zeros((6, SIZE), np.float32)
    fill(random.new_stream(1), rows)
    return rows


def test_each_generator_has_its_distribution(draws):
    laws = [stats.uniform, stats.norm, stats.norm, stats.uniform, stats.norm, stats.beta(1, 40)]
    for values, law in zip(draws, laws, strict=True):
        assert stats.kstest(values, law.cdf).pvalue > 1e-4


def test_elements_and_successive_draws_are_uncorrelated(draws):
    series = np.vstack([draws, draws[1:3] ** 2])
    lagged = np.vstack([np.roll(series, lag, axis=1) for lag in (0, 1, 2, WIDTH)])
    correlations = np.corrcoef(lagged)[np.triu_indices(len(lagged), 1)]
    assert abs(correlations).max() * SIZE**0.5 < 5


def test_the_stream_is_splitmix64():
    """The generator's first outputs from the state 0, of which `uniform` keeps 52 bits."""
    draw, stream = numba.njit(lambda stream: random.uniform(stream)), np.zeros(1, np.uint64)
    for word in (0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4):
        assert int(draw(stream) * 2**52) == word >> 12
