"""The sum over a large grid of traps under the half-normal, from the rows and columns in reach."""

import numpy as np

from strauss_scr.kernels.elementary import LOG2_E, exp2_from
from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.observation.even_grid import REACH, GridLines
from strauss_scr.kernels.observation.trap_sums import LEAST_POWER
from strauss_scr.kernels.simd import (
    WIDTH,
    Vector,
    fma,
    load,
    positions,
    smallest,
    splat,
    store,
    total,
)
from strauss_scr.kernels.structs import Floats, Floats2, Integers, Struct


class LargeGrid(Struct):
    columns: GridLines
    rows: GridLines
    place: Integers  # by slot: where its trap is among the scales. Empty if there is no such grid
    row_length: int  # with a block of zeros at the end
    scales: Floats  # row by row: what each trap's weight is multiplied by, or 0 for a gap
    # Room for a block of animals.
    row_factors: Floats2  # (rows, WIDTH)
    windows: Floats2  # (3, WIDTH): the place of the first scale, the offset across, and the slope
    sums: Floats

    @inline
    def total(self, x: Vector, y: Vector, precision: Vector) -> Vector:
        reach, slope = REACH / np.sqrt(smallest(precision)), precision * (-LOG2_E / 2)
        west, width, across = self.columns.within(x, reach)
        south, height, up = self.rows.within(y, reach)
        for row in range(height):
            store(self.row_factors[row], 0, _factors(up + row * self.rows.spacing, slope))
        for k, values in enumerate((fma(south, self.row_length, west), across, slope)):
            store(self.windows[k], 0, values)
        for i in range(WIDTH):
            self.sums[i] = self._of_one(i, width, height)
        return load(self.sums, 0)

    @inline
    def _of_one(self, i: int, width: int, height: int) -> float:
        whole, column, windows = splat(0.0), 0, self.windows
        while column < width:
            terms, first = splat(0.0), int(windows[0, i]) + column
            for k in range(np.uint32(height)):
                scales = load(self.scales, first + k * self.row_length)
                terms = fma(scales, self.row_factors[k, i], terms)
            gaps = fma(positions() + column, self.columns.spacing, windows[1, i])
            whole = fma(terms, _factors(gaps, splat(windows[2, i])), whole)
            column += WIDTH
        return total(whole)


@inline
def _factors(gaps: Vector, slope: Vector) -> Vector:
    return exp2_from(gaps * gaps * slope, LEAST_POWER)
