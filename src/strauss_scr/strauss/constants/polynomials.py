"""From mean pair counts to log c_n(a, b): a polynomial in a', its integral, and smoothing in n.

A polynomial is a Chebyshev series in 2 a / a_max - 1, in which degree 10 is well conditioned.
"""

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

Array = NDArray[np.float64]
MAX_SMOOTHING_DEGREE = 8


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
