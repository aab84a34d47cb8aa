"""From mean pair counts to log c_n(a, b): a polynomial in a', its integral, and smoothing in n.

A polynomial is a Chebyshev series in 2 a / a_max - 1, in which degree 10 is well conditioned.
"""

from functools import partial
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

Array = NDArray[np.float64]
MAX_SMOOTHING_DEGREE = 8
POOLED_DEGREE = 6


def integrate_pairs(a: Array, mean: Array, se: Array, degree: int) -> tuple[Array, float]:
    """Equation (5): the series of -integral of E[P_b], and its standard error at the last a."""
    weighted = chebyshev.chebvander(2 * a / a[-1] - 1, degree) / se[:, None]
    integral = -chebyshev.chebint(np.linalg.pinv(weighted), lbnd=-1, scl=a[-1] / 2)
    return integral @ (mean / se), float(np.linalg.norm(integral.sum(axis=0)))


def smooth_across_populations(populations: Array, series: Array, se: Array) -> Array:
    """The series for every n from 0 to N, (terms, N + 1), from those at a few.

    log(c_n / |D|^n) per pair of points is nearly a low polynomial in n. Fitting one removes the
    noise that would make c_(n+1) / c_n jagged. BIC, at the largest a, chooses its degree.
    """
    every = np.arange(populations[-1] + 1)
    pairs = every * (every - 1) / 2
    highest = min(MAX_SMOOTHING_DEGREE, len(populations) - 1)
    basis = chebyshev.chebvander(2 * every / every[-1] - 1, highest) * pairs[:, None]
    design, observed = basis[populations.astype(int)] / se[:, None], series / se[:, None]

    def bic(fit: Array) -> float:
        residuals = (observed - design[:, : len(fit)] @ fit).sum(axis=1)
        return residuals @ residuals + len(fit) * np.log(len(populations))

    terms = range(min(2, highest) + 1, highest + 2)
    best = min((np.linalg.lstsq(design[:, :k], observed)[0] for k in terms), key=bic)
    return (basis[:, : len(best)] @ best).T


def smooth_across_ranges(
    paths: tuple[NDArray, NDArray],
    series: Array,
    se: Array,
    close: Array,
    loss: Array,
    a_max: float,
) -> Array:
    """The series for every range and n, (B, terms, N + 1), from those of a few (range, n).

    `close` is the chance that two uniform points are a close pair, and `loss` what the edge cuts
    from it, by range. The pairs' own part of log(c_n / |D|^n) is then known exactly. The rest, for
    each triple of points, is nearly one function of the mean number of neighbours, whatever b is.
    """
    n = np.arange(paths[1].max() + 1.0)
    degree = series.shape[1] - 1

    def log_constant_of_two(chance: float, x: Any) -> Any:
        return np.log1p(chance * np.expm1(-(x + 1) * a_max / 2))

    one_pair = [chebyshev.chebinterpolate(partial(log_constant_of_two, p), degree) for p in close]
    of_pairs = np.array(one_pair)[:, None] * (n * (n - 1) / 2)[:, None]
    neighbours = close[:, None] * n
    crowd = np.log1p(neighbours / 2)
    crowd = 2 * crowd / crowd.max() - 1
    curve = chebyshev.chebvander(crowd, POOLED_DEGREE)
    triples = n * (n - 1) * (n - 2) * close[:, None] ** 2 / (1 + neighbours / 4)
    basis = np.dstack([curve, curve[..., :2] * loss[:, None, None]]) * triples[..., None]
    fit = np.linalg.lstsq(basis[paths] / se[:, None], (series - of_pairs[paths]) / se[:, None])[0]
    whole = of_pairs + basis @ fit
    whole[..., 0] -= whole @ (-1.0) ** np.arange(degree + 1)  # so that it is 0 at a = 0 exactly
    return whole.transpose(0, 2, 1)
