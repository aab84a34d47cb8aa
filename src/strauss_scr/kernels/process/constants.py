"""The table of the Strauss process's normalising constants c_n(a, b), as the kernels read it."""

import numpy as np
from numpy.polynomial import chebyshev, legendre
from numpy.typing import ArrayLike

from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.structs import Doubles, Doubles3, Floats, Floats2, Struct

NODES = 64
_PLACES, _WEIGHTS = legendre.leggauss(NODES)


class ConstantTable(Struct):
    """log(c_n / |D|^n) as a Chebyshev series in a, and at the Gauss-Legendre nodes of a's range.

    Node j stands for the values of a from edges[j] to edges[j + 1]; their width is its weight.
    """

    max_strength: float
    ranges: Doubles  # (B,)
    squares: Floats
    series: Doubles3  # (B, terms, N + 1)
    at_nodes: Floats2  # (N + 1, B NODES)
    nodes: Floats
    weights: Floats
    edges: Doubles

    def __init__(self, ranges: ArrayLike, max_strength: float, series: Doubles3) -> None:
        half = max_strength / 2
        at_nodes = series.transpose(2, 0, 1) @ chebyshev.chebvander(_PLACES, series.shape[1] - 1).T
        super().__init__(
            max_strength=max_strength,
            ranges=ranges,
            squares=np.square(ranges),
            series=series,
            at_nodes=at_nodes.reshape(len(at_nodes), -1),
            nodes=(_PLACES + 1) * half,
            weights=_WEIGHTS * half,
            edges=np.r_[0, np.cumsum(_WEIGHTS[:-1]) * half, max_strength],
        )

    @inline
    def log_constant(self, n: int, a: float, k: int) -> float:
        """Find log(c_n / |D|^n) at a and the k-th range."""
        x = 2 * a / self.max_strength - 1
        value, previous, current = 0.0, x, 1.0
        for term in range(self.series.shape[1]):
            value += self.series[k, term, n] * current
            previous, current = current, 2 * x * current - previous
        return value

    @inline
    def fill_growth(self, a: float, k: int, fewest: int, growth: Doubles) -> None:
        """Set `growth` to log(c_(n+1) / (|D| c_n)), for each n from `fewest` up."""
        x = 2 * a / self.max_strength - 1
        for n in range(len(growth)):
            growth[n] = 0.0
        previous, current = x, 1.0
        for term in range(self.series.shape[1]):
            series = self.series[k, term, fewest:]
            for n in range(len(growth)):
                growth[n] += (series[n + 1] - series[n]) * current
            previous, current = current, 2 * x * current - previous

    @inline
    def nearest_range(self, b: float) -> int:
        k = 0
        while k + 1 < len(self.ranges) and self.ranges[k + 1] - b < b - self.ranges[k]:
            k += 1
        return k
