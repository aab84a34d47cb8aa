"""Counting the centres within a distance of a point, at a cost that does not grow with n.

Centres sit in square cells at least twice the largest range across, so a disc meets at most two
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
    where,
)
from strauss_scr.kernels.structs import Floats, Integers, Struct, Variable

Shift = tuple[float, float, float, float]  # x and y, before and after
FAR = 1e18
SPARSE = 2.0  # centres in a cell, on average, up to which half a vector nearly always holds them


class NeighbourGrid(Struct):
    x: Floats  # by slot: the cells row by row, then the spill list
    y: Floats
    slot: Integers  # of each centre, by its row
    per_metre: float  # 1 / the side of a cell
    cell: int  # in slots
    row_length: int
    spill_start: int
    spill_stop: Variable[int]  # the end of its blocks that are in use
    squares: Floats  # room for the squared distances of four vectors, and then far ones

    def __init__(self, window: Window, capacity: int, largest_range: float, slot: Integers) -> None:
        side = max(
            2.02 * largest_range,  # the extra covers rounding
            math.sqrt(window.area / capacity),
            math.sqrt(window.width * window.height / (16 * capacity + 1024)),  # bounds the memory
        )
        self.slot, self.per_metre = slot, 1 / side
        self.cell = WIDTH // 2 if capacity * side**2 / window.area <= SPARSE else WIDTH
        self.row_length = padded((int(window.width / side) + 1) * self.cell) + 2 * WIDTH
        self.spill_start = self.spill_stop = self.row_length * (int(window.height / side) + 3)
        slots = self.spill_start + padded(capacity) + WIDTH
        self.x, self.y = aligned(slots, fill=FAR), aligned(slots)
        self.squares = aligned(5 * WIDTH, fill=FAR)


@inline
def _cell(grid: NeighbourGrid, x: float, y: float, offset: np.float32) -> int:
    per_metre = np.float32(grid.per_metre)
    column, row = int(x * per_metre + offset), int(y * per_metre + offset)
    return row * grid.row_length + column * grid.cell


@inline
def insert(grid: NeighbourGrid, i: int, x: float, y: float) -> None:
    # Cells are offset by half a side, so a query starts from the cell found with no offset.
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
def remove(grid: NeighbourGrid, i: int) -> None:
    grid.x[np.uint32(grid.slot[i])] = FAR


@inline
def shift_if(grid: NeighbourGrid, i: int, x: float, y: float, accepted: bool) -> None:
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
def clear(grid: NeighbourGrid) -> None:
    for block in range(0, grid.spill_stop, WIDTH):
        store(grid.x, block, splat(FAR))
    grid.spill_stop = grid.spill_start


@inline
def _squares(grid: NeighbourGrid, block: int, x: float, y: float) -> Vector:
    return squared_distance(load(grid.x, block), load(grid.y, block), x, y)


@inline
def _nearby_squares(
    grid: NeighbourGrid, x: float, y: float
) -> tuple[Vector, Vector, Vector, Vector]:
    south = _cell(grid, x, y, np.float32(0))
    north = south + grid.row_length
    return (
        _squares(grid, south, x, y),
        _squares(grid, south + WIDTH, x, y),
        _squares(grid, north, x, y),
        _squares(grid, north + WIDTH, x, y),
    )


@inline
def _count_below(squares: tuple[Vector, Vector, Vector, Vector], b2: np.float32) -> int:
    p, q, r, s = squares
    return count(p < b2) + count(q < b2) + count(r < b2) + count(s < b2)


@inline
def count_within(grid: NeighbourGrid, x: float, y: float, b2: np.float32) -> int:
    """Count k(u), the centres closer than b to u = (x, y). A centre at u counts itself."""
    south = _cell(grid, x, y, np.float32(0))
    north = south + grid.row_length
    found = count(_squares(grid, south, x, y) < b2) + count(_squares(grid, north, x, y) < b2)
    if grid.cell == WIDTH:
        found += count(_squares(grid, south + WIDTH, x, y) < b2)
        found += count(_squares(grid, north + WIDTH, x, y) < b2)
    block = grid.spill_start
    while block < grid.spill_stop:
        found += count(_squares(grid, block, x, y) < b2)
        block += WIDTH
    return found


@inline
def pairs_gained(
    grid: NeighbourGrid, x: float, y: float, to_x: float, to_y: float, b2: np.float32
) -> int:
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
    grid: NeighbourGrid,
    x: float,
    y: float,
    to_x: float,
    to_y: float,
    b2: np.float32,
    other: np.float32,
) -> tuple[int, int]:
    """Find that change at two ranges, measuring the distances once."""
    if grid.spill_stop > grid.spill_start:
        return pairs_gained(grid, x, y, to_x, to_y, b2), pairs_gained(grid, x, y, to_x, to_y, other)
    old, new = _nearby_squares(grid, x, y), _nearby_squares(grid, to_x, to_y)
    own = squared_distance(x, y, to_x, to_y)
    return (
        _count_below(new, b2) - _count_below(old, b2) + 1 - (own < b2),
        _count_below(new, other) - _count_below(old, other) + 1 - (own < other),
    )


@step
def close_pairs(grid: NeighbourGrid, x: Floats, y: Floats, n: int, b2: np.float32) -> int:
    """Count P_b, the pairs closer than b."""
    found = 0
    for i in range(n):
        found += count_within(grid, x[i], y[i], b2)
    return (found - n) // 2


@inline
def tally_by_range(grid: NeighbourGrid, i: int, squares: Vector, b2: np.float32) -> Vector:
    """Count a centre's pairs with those in later slots, within each of a block of ranges.

    `squares` are the ranges', and `b2` is the largest. Few centres are that close, so they are
    taken one by one.
    """
    own = np.uint32(grid.slot[i])
    x, y, counts, close = grid.x[own], grid.y[own], splat(0.0), 0
    for k, block in enumerate(_nearby_squares(grid, x, y)):
        store(grid.squares, k * WIDTH, block)
        close |= bits(block < b2) << k * WIDTH
    place = own - _cell(grid, x, y, np.float32(0))
    place -= (grid.row_length - 2 * WIDTH) * (place >= grid.row_length)
    close &= -2 << place if own < grid.spill_start else 0
    while True:
        for _ in range(4):  # with or without so many, since a loop's end would be mispredicted
            counts = where(squares > grid.squares[lowest_bit(close)], counts + 1.0, counts)
            close &= close - 1
        if not close:
            break
    for slot in range(max(grid.spill_start, int(own) + 1), grid.spill_stop):
        square = squared_distance(grid.x[slot], grid.y[slot], x, y)
        counts = where(squares > square, counts + 1.0, counts)
    return counts
