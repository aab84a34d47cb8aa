"""What a sweep's shifts do to the number of close pairs, and making them in the grid.

Unless a cell is full, no branch and no address here depends on whether a shift is accepted. The
processor can therefore count for the next centres while it is still deciding on this one.
"""

from typing import NamedTuple

import numpy as np

from strauss_scr.kernels.elementary import squared_distance
from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.process.neighbours import (
    FAR,
    Grid,
    cell_of,
    corner_of,
    count_at_two,
    first_free,
    insert,
    remove,
)
from strauss_scr.kernels.structs import Floats

_FAR_IF = np.array([0, FAR], np.float32)


class Shifts(NamedTuple):
    """For each row, a shift from (x, y) to (to_x, to_y)."""

    x: Floats
    y: Floats
    to_x: Floats
    to_y: Floats


@inline
def locate(grid: Grid, shifts: Shifts, n: int) -> None:
    """Find the cells of the first n shifts, all at once. The functions below need them."""
    for i in range(n):
        grid.corner[i] = corner_of(grid, shifts.x[i], shifts.y[i])
    for i in range(n):
        x, y = shifts.to_x[i], shifts.to_y[i]
        grid.to_corner[i], grid.to_cell[i] = corner_of(grid, x, y), cell_of(grid, x, y)


@inline
def pairs_gained_at_two(
    grid: Grid, shifts: Shifts, i: int, b2: np.float32, other: np.float32
) -> tuple[int, int]:
    """Find one shift's change in P_b at two ranges, measuring the distances once."""
    x, y, to_x, to_y = shifts.x[i], shifts.y[i], shifts.to_x[i], shifts.to_y[i]
    old, old_other = count_at_two(grid, grid.corner[i], x, y, b2, other)
    new, new_other = count_at_two(grid, grid.to_corner[i], to_x, to_y, b2, other)
    own = squared_distance(x, y, to_x, to_y)
    return new - old + 1 - (own < b2), new_other - old_other + 1 - (own < other)


@inline
def pairs_gained(grid: Grid, shifts: Shifts, i: int, b2: np.float32) -> int:
    return pairs_gained_at_two(grid, shifts, i, b2, b2)[0]


@inline
def shift_if(grid: Grid, shifts: Shifts, i: int, accepted: bool) -> None:
    """Move a centre in the grid if `accepted`, or else write both of its slots as they were."""
    block = grid.to_cell[i]
    free = first_free(grid, block)
    if free < grid.cell:
        old, new = np.uint32(grid.slot[i]), np.uint32(block + free)
        grid.x[new], grid.y[new] = shifts.to_x[i] + _FAR_IF[1 - int(accepted)], shifts.to_y[i]
        grid.x[old] = shifts.x[i] + _FAR_IF[int(accepted)]
        grid.slot[i] = old ^ ((old ^ new) & np.uint32(-np.int32(accepted)))
    elif accepted:
        remove(grid, i)
        insert(grid, i, shifts.to_x[i], shifts.to_y[i])
