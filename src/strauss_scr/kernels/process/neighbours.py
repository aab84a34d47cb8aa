"""Counting the centres within a distance of a point, at a cost that does not grow with n.

Centres sit in square cells at least twice the range across, so a disc meets at most two
by two of them. A cell is one vector, or half of one if centres are sparse, and its empty slots hold
a far-away point. Centres that find their cell full go to a spill list, which every query reads and
which is nearly always empty.
"""

import math

import numpy as np

from strauss_scr.kernels.elementary import squared_distance
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.process.window import Window
from strauss_scr.kernels.simd import (
    WIDTH,
    Vector,
    aligned,
    bits,
    count,
    load,
    lowest_bit,
    padded,
    splat,
    store,
)
from strauss_scr.kernels.structs import Floats, Integers, Struct, Variable

Shift = tuple[float, float, float, float]  # x and y, before and after
FAR = 1e18
SPARSE = 2.5  # centres in a cell, on average, up to which half a vector nearly always holds them
MARGIN = 2.02  # ranges in a cell's side; the extra covers rounding


class CellLayout(Struct):
    """One way to cut the ground into cells."""

    reach: float  # the longest range that they serve
    per_metre: float  # 1 / the side of a cell
    size: int  # of a cell, in slots
    row_length: int
    slots: int

    def __init__(self, window: Window, capacity: int, reach: float) -> None:
        side = max(
            MARGIN * reach,
            math.sqrt(window.area / capacity),
            math.sqrt(window.width * window.height / (16 * capacity + 1024)),  # bounds the memory
        )
        self.reach, self.per_metre = reach, 1 / side
        self.size = WIDTH // 2 if capacity * side**2 / window.area <= SPARSE else WIDTH
        self.row_length = padded((int(window.width / side) + 1) * self.size) + 2 * WIDTH
        self.slots = self.row_length * (int(window.height / side) + 3)


class Slots(Struct):
    x: Floats  # by slot: the cells row by row, then the spill list
    y: Floats
    slot: Integers  # of each centre, by its row
    spill_start: int
    spill_stop: Variable[int]  # the end of its blocks that are in use

    def __init__(self, in_cells: int, capacity: int, slot: Integers) -> None:
        self.slot, self.spill_start, self.spill_stop = slot, in_cells, in_cells
        slots = in_cells + padded(capacity) + WIDTH
        self.x, self.y = aligned(slots, fill=FAR), aligned(slots)


class NeighbourGrid(Slots):
    """A grid with cells for the largest range."""

    per_metre: float
    cell: int
    row_length: int

    def __init__(self, window: Window, capacity: int, largest_range: float, slot: Integers) -> None:
        cells = CellLayout(window, capacity, largest_range)
        super().__init__(cells.slots, capacity, slot)
        self.per_metre, self.cell, self.row_length = cells.per_metre, cells.size, cells.row_length


class AdjustableGrid(Slots):
    """A grid that can also take narrow cells, in which a short range costs half as much."""

    per_metre: Variable[float]
    cell: Variable[int]
    row_length: Variable[int]
    wide: CellLayout
    narrow: CellLayout

    def __init__(self, window: Window, capacity: int, largest_range: float, slot: Integers) -> None:
        sparse = 0.999 * math.sqrt(SPARSE * window.area / capacity) / MARGIN
        self.wide = wide = CellLayout(window, capacity, largest_range)
        self.narrow = CellLayout(window, capacity, min(sparse, largest_range))
        super().__init__(max(wide.slots, self.narrow.slots), capacity, slot)
        self.per_metre, self.cell, self.row_length = wide.per_metre, wide.size, wide.row_length

    @inline
    def suit(self, b: float) -> bool:
        """Take the cells for ranges up to b. If they are new, the grid must be filled again."""
        cells = self.narrow if b <= self.narrow.reach else self.wide
        changed = cells.per_metre != self.per_metre
        self.per_metre, self.cell, self.row_length = cells.per_metre, cells.size, cells.row_length
        return changed


Grid = NeighbourGrid | AdjustableGrid


@inline
def _cell(grid: Grid, x: float, y: float, offset: np.float32) -> int:
    per_metre = np.float32(grid.per_metre)
    column, row = int(x * per_metre + offset), int(y * per_metre + offset)
    return row * grid.row_length + column * grid.cell


@inline
def insert(grid: Grid, i: int, x: float, y: float) -> None:
    # CellLayout are offset by half a side, so a query starts from the cell found with no offset.
    block = _cell(grid, x, y, np.float32(0.5))
    free = lowest_bit(bits(load(grid.x, block) > FAR / 2))
    if free >= grid.cell:
        block, free = grid.spill_start - WIDTH, WIDTH
        while free >= WIDTH:
            block += WIDTH
            free = lowest_bit(bits(load(grid.x, block) > FAR / 2))
        grid.spill_stop = max(grid.spill_stop, block + WIDTH)
    slot = np.uint32(block + free)
    grid.slot[i], grid.x[slot], grid.y[slot] = slot, x, y


@inline
def remove(grid: Grid, i: int) -> None:
    grid.x[np.uint32(grid.slot[i])] = FAR


@inline
def shift_if(grid: Grid, i: int, x: float, y: float, accepted: bool) -> None:
    """Move a centre if `accepted`, or else write a spare slot: a branch would be mispredicted."""
    block = _cell(grid, x, y, np.float32(0.5))
    free = lowest_bit(bits(load(grid.x, block) > FAR / 2))
    if free < grid.cell:
        old, new, spare, mask = grid.slot[i], block + free, len(grid.x) - 1, -int(accepted)
        target = np.uint32(spare + ((new - spare) & mask))
        grid.x[target], grid.y[target] = x, y
        grid.x[np.uint32(spare + ((old - spare) & mask))] = FAR
        grid.slot[i] = old + ((new - old) & mask)
    elif accepted:
        remove(grid, i)
        insert(grid, i, x, y)


@step
def clear(grid: Grid) -> None:
    for block in range(0, grid.spill_stop, WIDTH):
        store(grid.x, block, splat(FAR))
    grid.spill_stop = grid.spill_start


@inline
def _squares(grid: Grid, block: int, x: float, y: float) -> Vector:
    return squared_distance(load(grid.x, block), load(grid.y, block), x, y)


@inline
def _count_at_two(
    grid: Grid, x: float, y: float, b2: np.float32, other: np.float32
) -> tuple[int, int]:
    south, found, found_other = _cell(grid, x, y, np.float32(0)), 0, 0
    for block in (south, south + grid.row_length):
        squares = _squares(grid, block, x, y)
        found, found_other = found + count(squares < b2), found_other + count(squares < other)
    if grid.cell == WIDTH:
        for block in (south + WIDTH, south + grid.row_length + WIDTH):
            squares = _squares(grid, block, x, y)
            found, found_other = found + count(squares < b2), found_other + count(squares < other)
    block = grid.spill_start
    while block < grid.spill_stop:
        squares = _squares(grid, block, x, y)
        found, found_other = found + count(squares < b2), found_other + count(squares < other)
        block += WIDTH
    return found, found_other


@inline
def count_within(grid: Grid, x: float, y: float, b2: np.float32) -> int:
    """Count k(u), the centres closer than b to u = (x, y). A centre at u counts itself."""
    return _count_at_two(grid, x, y, b2, b2)[0]


@inline
def pairs_gained(grid: Grid, x: float, y: float, to_x: float, to_y: float, b2: np.float32) -> int:
    """Find the change in P_b if the centre at (x, y) moves to (to_x, to_y)."""
    after = count_within(grid, to_x, to_y, b2) - (squared_distance(x, y, to_x, to_y) < b2)
    return after - (count_within(grid, x, y, b2) - 1)


@inline
def gain_from_other(own: Shift, other: Shift, b2: np.float32) -> int:
    """Find how `pairs_gained` changes for one shift, once another centre has made its own."""
    x, y, to_x, to_y = own
    other_x, other_y, other_to_x, other_to_y = other
    return (
        (squared_distance(other_to_x, other_to_y, to_x, to_y) < b2)
        - (squared_distance(other_x, other_y, to_x, to_y) < b2)
        - (squared_distance(other_to_x, other_to_y, x, y) < b2)
        + (squared_distance(other_x, other_y, x, y) < b2)
    )


@inline
def pairs_gained_at_two(
    grid: Grid,
    x: float,
    y: float,
    to_x: float,
    to_y: float,
    b2: np.float32,
    other: np.float32,
) -> tuple[int, int]:
    """Find that change at two ranges, measuring the distances once."""
    old, old_other = _count_at_two(grid, x, y, b2, other)
    new, new_other = _count_at_two(grid, to_x, to_y, b2, other)
    own = squared_distance(x, y, to_x, to_y)
    return new - old + 1 - (own < b2), new_other - old_other + 1 - (own < other)


@step
def close_pairs(grid: Grid, x: Floats, y: Floats, n: int, b2: np.float32) -> int:
    """Count P_b, the pairs closer than b."""
    found = 0
    for i in range(n):
        found += count_within(grid, x[i], y[i], b2)
    return (found - n) // 2
