"""What stands in for SciPy in an everyday fit, against SciPy."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import special
from scipy.spatial.distance import pdist

from strauss_scr.special import logistic, normal_cdf, normal_quantile
from strauss_scr.survey.spacing import close_pairs


def test_the_special_functions():
    z, tails = np.linspace(-30, 30, 601), np.geomspace(1e-12, 0.5, 500)
    np.testing.assert_allclose(normal_cdf(z), special.ndtr(z), rtol=1e-12)
    np.testing.assert_allclose(logistic(20 * z), special.expit(20 * z), rtol=1e-12)
    chances = np.r_[0, tails, 1 - tails, 1]
    np.testing.assert_allclose(normal_quantile(chances), special.ndtri(chances), atol=1e-7)


@given(st.integers(0, 2**32), st.integers(0, 200), st.floats(0.01, 30))
def test_close_pairs_are_all_found(seed, count, reach):
    points = np.random.default_rng(seed).uniform(0, 20, (count, 2))
    i, j, distance = close_pairs(points, reach)
    np.testing.assert_allclose(distance, np.hypot(*(points[i] - points[j]).T))
    np.testing.assert_allclose(np.sort(distance), np.sort(pdist(points)[pdist(points) <= reach]))
