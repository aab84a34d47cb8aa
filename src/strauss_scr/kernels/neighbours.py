"""Counting the centres within a distance of a point, at a cost that does not grow with n.

Centres sit in square cells at least twice the largest range across, so a disc meets at most two
by two of them. A cell is one block of lanes whose empty slots hold a far-away point. Centres that
find their cell full go to a spill list, which every query reads and which is nearly always empty.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.elementary import squared_distance
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.lanes import (
    WIDTH,
    Floats,
    Lanes,
    aligned,
    count,
    first,
    load,
    padded,
    splat,
    store,
    where,
)
from strauss_scr.kernels.window import Window

FAR = 1e18


class Neighbours(NamedTuple):
    x: Floats  # by slot: the cells row by row, then the spill list
    y: Floats
    slot: NDArray[np.uint32]  # of each centre
    per_metre: np.float32  # 1 / the side of a cell
    row_length: int  # in slots
    spill: NDArray[np.int64]  # the first slot of the spill list, and the end of its blocks in use


def new_neighbours(window: Window, capacity: int, largest_range: float) -> Neighbours:
    side = max(
        2.02 * largest_range,  # the extra covers rounding
        math.sqrt(window.area / capacity),
        math.sqrt(window.width * window.height / (16 * capacity + 1024)),  # bounds the memory
    )
    row_length = (int(window.width / side) + 3) * WIDTH
    spill = row_length * (int(window.height / side) + 3)
    slots = spill + padded(capacity) + WIDTH
    return Neighbours(
        x=aligned(slots, fill=FAR),
        y=aligned(slots),
        slot=np.zeros(capacity, dtype=np.uint32),
        per_metre=np.float32(1 / side),
        row_length=row_length,
        spill=np.array([spill, spill]),
    )


@inline
def _cell(cells: Neighbours, x: float, y: float, offset: np.float32) -> int:
    column, row = int(x * cells.per_metre + offset), int(y * cells.per_metre + offset)
    return row * cells.row_length + column * WIDTH


@inline
def insert(cells: Neighbours, i: int, x: float, y: float) -> None:
    # Cells are offset by half a side, so a query starts from the cell found with no offset.
    block = _cell(cells, x, y, np.float32(0.5))
    free = first(load(cells.x, block) > FAR / 2)
    if free >= WIDTH:
        block = cells.spill[0] - WIDTH
        while free >= WIDTH:
            block += WIDTH
            free = first(load(cells.x, block) > FAR / 2)
        cells.spill[1] = max(cells.spill[1], block + WIDTH)
    slot = np.uint32(block + free)
    cells.slot[i], cells.x[slot], cells.y[slot] = slot, x, y


@inline
def remove(cells: Neighbours, i: int) -> None:
    cells.x[cells.slot[i]] = FAR


@step
def rebuild(cells: Neighbours, x: Floats, y: Floats, n: int) -> None:
    for block in range(0, cells.spill[1], WIDTH):
        store(cells.x, block, splat(FAR))
    cells.spill[1] = cells.spill[0]
    for i in range(n):
        insert(cells, i, x[i], y[i])


@inline
def _squares(cells: Neighbours, block: int, x: float, y: float) -> Lanes:
    return squared_distance(load(cells.x, block), load(cells.y, block), x, y)


@inline
def _nearby_squares(cells: Neighbours, x: float, y: float) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    south = _cell(cells, x, y, np.float32(0))
    north = south + cells.row_length
    return (
        _squares(cells, south, x, y),
        _squares(cells, south + WIDTH, x, y),
        _squares(cells, north, x, y),
        _squares(cells, north + WIDTH, x, y),
    )


@inline
def _count_below(squares: tuple[Lanes, Lanes, Lanes, Lanes], b2: np.float32) -> int:
    p, q, r, s = squares
    return count(p < b2) + count(q < b2) + count(r < b2) + count(s < b2)


@inline
def count_within(cells: Neighbours, x: float, y: float, b2: np.float32) -> int:
    """k(u): the centres closer to u = (x, y) than b, given b squared. A centre counts itself."""
    found = _count_below(_nearby_squares(cells, x, y), b2)
    block = cells.spill[0]
    while block < cells.spill[1]:
        found += count(_squares(cells, block, x, y) < b2)
        block += WIDTH
    return found


@inline
def pairs_gained(
    cells: Neighbours, x: float, y: float, to_x: float, to_y: float, b2: np.float32
) -> int:
    """The change in P_b if the centre at (x, y) moves to (to_x, to_y)."""
    after = count_within(cells, to_x, to_y, b2) - (squared_distance(x, y, to_x, to_y) < b2)
    return after - (count_within(cells, x, y, b2) - 1)


@step
def close_pairs(cells: Neighbours, x: Floats, y: Floats, n: int, b2: np.float32) -> int:
    """P_b, the number of pairs closer than b."""
    found = 0
    for i in range(n):
        found += count_within(cells, x[i], y[i], b2)
    return (found - n) // 2


@inline
def _tally(counts: Lanes, squares: Lanes, b2: np.float32) -> Lanes:
    return where(squares < b2, counts + 1.0, counts)


@step
def close_pairs_by_range(
    cells: Neighbours, x: Floats, y: Floats, n: int, squares: Floats, pairs: NDArray, work: Floats
) -> None:
    """P_b for every b in one pass, given their squares. Each b counts in a block of `work`."""
    for k in range(len(squares)):
        store(work, k * WIDTH, splat(0.0))
    for i in range(n):
        p, q, r, s = _nearby_squares(cells, x[i], y[i])
        for k, b2 in enumerate(squares):
            counts = _tally(_tally(load(work, k * WIDTH), p, b2), q, b2)
            store(work, k * WIDTH, _tally(_tally(counts, r, b2), s, b2))
        for block in range(cells.spill[0], cells.spill[1], WIDTH):
            spilt = _squares(cells, block, x[i], y[i])
            for k, b2 in enumerate(squares):
                store(work, k * WIDTH, _tally(load(work, k * WIDTH), spilt, b2))
    for k in range(len(squares)):
        found = -n
        for lane in range(WIDTH):
            found += int(work[k * WIDTH + lane])
        pairs[k] = found // 2
