"""The sum over all of a few hundred traps, for a block of animals at once.

A trap's weight is its column's factor times its row's. Under the half-normal, a grid thus needs
few exponentials. Otherwise each trap is a column of its own, and the rows' factors are 1.
"""

import numpy as np

from strauss_scr.kernels.elementary import LOG2_E, exp2, exp2_from, greatest, squared_distance
from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.observation.curves import HALF_NORMAL, Curve, log_power, log_weight_at
from strauss_scr.kernels.simd import WIDTH, Vector, fma, load, splat, store
from strauss_scr.kernels.structs import Floats, Integers, Struct

LEAST_POWER = -50.0  # of two, in a factor: a product of smaller ones would be slow to work with


class TrapSums(Struct):
    is_grid: bool
    x: Floats  # by column
    y: Floats  # by row in a grid, and otherwise by column
    # The traps are listed row by row.
    first: Integers  # (rows + 1,)
    slot: Integers
    listed_at: Integers  # by slot
    column: Integers  # where its block starts among the factors
    row: Integers
    column_factors: Floats
    row_factors: Floats
    # If most crossings of a grid have one scale for good, the sum is nearly a product of two sums.
    usual_scale: float  # or else 0
    odd_column: Integers  # of the other crossings, gaps included
    odd_row: Integers
    departures: Floats  # of their scales from the usual

    @inline
    def total(
        self, curve: Curve, x: Vector, y: Vector, precision: Vector, scales: Floats
    ) -> Vector:
        """Add up the traps' weights times their `scales`, which are by slot."""
        if self.is_grid:
            across = _set_factors(self.column_factors, self.x, x, precision)
            up = _set_factors(self.row_factors, self.y, y, precision)
            if self.usual_scale:
                return self._add_departures(across * up * self.usual_scale)
        else:
            self._set_weights(curve, x, y, precision)
        return self.total_again(scales)

    @inline
    def total_again(self, scales: Floats) -> Vector:
        """Do that with the weights of the last total."""
        whole = splat(0.0)
        for row in range(len(self.first) - 1):
            terms = splat(0.0)
            for k in range(np.uint32(self.first[row]), np.uint32(self.first[row + 1])):
                scale = scales[np.uint32(self.slot[k])]
                terms = fma(load(self.column_factors, self.column[k]), scale, terms)
            whole = fma(terms, load(self.row_factors, row * WIDTH), whole)
        return whole

    @inline
    def _add_departures(self, whole: Vector) -> Vector:
        for k in range(len(self.departures)):
            term = load(self.column_factors, self.odd_column[k]) * self.departures[k]
            whole = fma(term, load(self.row_factors, self.odd_row[k]), whole)
        return greatest(whole, splat(0.0))  # which rounding might not be, in a gap

    @inline
    def _set_weights(self, curve: Curve, x: Vector, y: Vector, precision: Vector) -> None:
        # In three passes, since a processor overlaps short chains of work far better than long.
        weights, normal = self.column_factors, curve.function == HALF_NORMAL
        for j in range(len(self.x)):
            d2 = squared_distance(x, y, self.x[j], self.y[j])
            store(weights, j * WIDTH, log_power(curve, d2 * precision))
        for j in range(0, 0 if normal else len(weights), WIDTH):
            store(weights, j, log_weight_at(curve, load(weights, j)))
        for j in range(0, len(weights), WIDTH):
            store(weights, j, exp2(load(weights, j) * (-LOG2_E / 2 if normal else LOG2_E)))

    @inline
    def weight(self, slot: int, animal: int) -> float:
        """Find one trap's weight in the last total, for one animal of the block."""
        k = np.uint32(self.listed_at[np.uint32(slot)])
        across, up = np.uint32(self.column[k] + animal), np.uint32(self.row[k] + animal)
        return self.column_factors[across] * self.row_factors[up]


@inline
def _set_factors(factors: Floats, lines: Floats, centres: Vector, precision: Vector) -> Vector:
    """Set the factor of each column, or of each row. Returns their sum."""
    slope, whole = precision * (-0.5 * LOG2_E), splat(0.0)
    # In two passes, as in `_set_weights`.
    for j in range(len(lines)):
        gap = centres - lines[j]
        store(factors, j * WIDTH, gap * gap * slope)
    for j in range(len(lines)):
        factor = exp2_from(load(factors, j * WIDTH), LEAST_POWER)
        store(factors, j * WIDTH, factor)
        whole += factor
    return whole
