"""The sum over an evenly spaced grid of like traps, under the half-normal with one rho.

It is the sum over the columns times that over the rows, with a correction for each odd crossing.
"""

import numpy as np

from strauss_scr.kernels.elementary import (
    LOG2_E,
    exp2,
    exp2_from,
    greatest,
    least,
    squared_distance,
)
from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.observation.curves import NEGLIGIBLE
from strauss_scr.kernels.observation.trap_sums import LEAST_POWER
from strauss_scr.kernels.simd import Vector, fma, rint, splat
from strauss_scr.kernels.structs import Floats, Struct

REACH = np.sqrt(-2 * np.log(NEGLIGIBLE))  # in units of rho
LEAST_RATIO = -25.0  # as a power of two, so that no product is too small for 32 bits


class GridLines(Struct):
    """Evenly spaced rows, or columns."""

    first: float
    spacing: float
    count: int

    @inline
    def within(self, centres: Vector, reach: float) -> tuple[Vector, int, Vector]:
        """Find runs of lines that hold all in reach: their starts, length and offsets in metres."""
        length = int(min(2 * reach / self.spacing + 1, self.count))
        places = (centres - self.first) * (1 / self.spacing) - (length - 1) / 2
        starts = least(greatest(rint(places), splat(0.0)), splat(self.count - length))
        return starts, length, fma(starts, self.spacing, self.first) - centres

    @inline
    def total(self, centres: Vector, slope: float, reach: float) -> Vector:
        """Add up the lines' factors, 2^(slope gap^2).

        Their ratios form a geometric series, so three exponentials serve for all.
        """
        # A centre is mirrored into the first half, so that its factors never rise from near 0.
        middle, step = self.first + self.spacing * (self.count - 1) / 2, self.spacing
        _, length, gaps = self.within(middle - greatest(centres - middle, middle - centres), reach)
        whole = factor = exp2_from(gaps * gaps * slope, 2 * LEAST_POWER)
        ratio = exp2_from(fma(gaps, 2 * slope * step, slope * step**2), LEAST_RATIO)
        shrinking = exp2(splat(2 * slope * step**2))
        for _ in range(length - 1):
            factor = greatest(factor * ratio, splat(2**LEAST_POWER))
            ratio = greatest(ratio * shrinking, splat(2**LEAST_RATIO))
            whole += factor
        return greatest(whole, splat(2**LEAST_POWER))


class EvenGrid(Struct):
    columns: GridLines
    rows: GridLines
    scale: float  # what most traps' weights are multiplied by, or 0 if there is no such grid
    odd_x: Floats  # of the other crossings, gaps included
    odd_y: Floats
    departures: Floats  # of their scales from the usual

    @inline
    def total(self, x: Vector, y: Vector, precision: float) -> Vector:
        reach, slope = REACH / np.sqrt(precision), precision * (-LOG2_E / 2)
        whole = self.columns.total(x, slope, reach) * self.rows.total(y, slope, reach) * self.scale
        for k in range(len(self.departures)):
            weight = exp2(squared_distance(x, y, self.odd_x[k], self.odd_y[k]) * slope)
            whole = fma(weight, self.departures[k], whole)
        return greatest(whole, splat(0.0))  # which rounding might not be, in a gap
