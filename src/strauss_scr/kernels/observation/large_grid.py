"""The sum over a large grid of traps under the half-normal, from the rows and columns in reach."""

import math

import numpy as np

from strauss_scr.kernels.elementary import LOG2_E, exp2, greatest
from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.observation.curves import NEGLIGIBLE
from strauss_scr.kernels.observation.trap_sums import LEAST_POWER
from strauss_scr.kernels.simd import WIDTH, Vector, fma, load, positions, splat, store, total
from strauss_scr.kernels.structs import Floats, Integers, Struct

REACH = math.sqrt(-2 * math.log(NEGLIGIBLE))  # in units of rho


class GridLines(Struct):
    """Evenly spaced rows, or columns."""

    first: float
    spacing: float
    count: int

    @inline
    def within(self, centre: float, reach: float) -> tuple[int, int, float]:
        """Find a run of lines that holds all in reach: its start, length and offset in metres."""
        length = min(int(2 * reach / self.spacing) + 1, self.count)
        start = min(
            max(int((centre - reach - self.first) / self.spacing + 1), 0), self.count - length
        )
        return start, length, self.first + start * self.spacing - centre


class LargeGrid(Struct):
    columns: GridLines
    rows: GridLines
    place: Integers  # by slot: where its trap is among the scales. Empty if there is no such grid
    row_length: int  # with a block of zeros at the end
    scales: Floats  # row by row: what each trap's weight is multiplied by, or 0 for a gap
    row_factors: Floats

    @inline
    def total(self, x: float, y: float, precision: float) -> float:
        reach, slope = REACH / math.sqrt(precision), precision * np.float32(-LOG2_E / 2)
        west, width, across = self.columns.within(x, reach)
        south, height, up = self.rows.within(y, reach)
        row = column = 0
        while row < height:
            gaps = fma(positions() + row, self.rows.spacing, up)
            store(self.row_factors, row, _factors(gaps, slope))
            row += WIDTH
        whole = splat(0.0)
        while column < width:
            terms, first = splat(0.0), south * self.row_length + west + column
            for k in range(np.uint32(height)):
                scales = load(self.scales, first + k * self.row_length)
                terms = fma(scales, self.row_factors[k], terms)
            gaps = fma(positions() + column, self.columns.spacing, across)
            whole = fma(terms, _factors(gaps, slope), whole)
            column += WIDTH
        return total(whole)


@inline
def _factors(gaps: Vector, slope: float) -> Vector:
    return exp2(greatest(gaps * gaps * slope, splat(LEAST_POWER)))
