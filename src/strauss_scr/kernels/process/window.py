"""The domain D, as a window that tells which points lie inside it and draws uniform ones."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.elementary import least
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.random import Stream, uniform, uniforms
from strauss_scr.kernels.simd import WIDTH, load, store
from strauss_scr.kernels.structs import ArrayOf, Doubles2, Floats, Floats2, Integers, Struct

OUTSIDE, INSIDE, BORDER = range(3)


class Window(Struct):
    """The bounding box cut into tiles. Only a point in a border tile needs the polygon's edges."""

    width: float
    height: float
    area: float
    is_rectangle: bool
    tiles: Annotated[NDArray[np.uint8], ArrayOf(np.uint8, 2)]  # OUTSIDE, INSIDE or BORDER
    touched: Floats2  # (tiles not outside, 2): column and row
    inner_tiles: int  # these come first, and do not touch the border
    edges: Doubles2  # (E, 4): x0, y0, x1, y1, grouped by the row that they cross
    first_edge: Integers  # (rows + 1,)


@inline
def contains(window: Window, x: float, y: float) -> bool:
    if not ((x > 0) & (x < window.width) & (y > 0) & (y < window.height)):
        return False
    return window.is_rectangle or _in_polygon(window, x, y)


@inline
def block_within(window: Window, x: Floats, y: Floats, i: int, inside: Floats) -> None:
    """Set `inside` above 0 for the points of the block at i that the window contains."""
    across, up = load(x, i), load(y, i)
    store(inside, i, least(least(across, window.width - across), least(up, window.height - up)))
    for k in range(i, i if window.is_rectangle else i + WIDTH):
        if inside[k] > 0:
            inside[k] = _in_polygon(window, x[k], y[k])


@inline
def _in_polygon(window: Window, x: float, y: float) -> bool:
    rows, columns = window.tiles.shape
    row = np.uint32(min(int(y * (rows / window.height)), rows - 1))
    tile = window.tiles[row, np.uint32(min(int(x * (columns / window.width)), columns - 1))]
    if tile != BORDER:
        return tile == INSIDE
    inside = False
    edges = window.edges
    for e in range(window.first_edge[row], window.first_edge[row + 1]):
        x0, y0, x1, y1 = edges[e, 0], edges[e, 1], edges[e, 2], edges[e, 3]
        if (y0 > y) != (y1 > y) and x < x0 + (y - y0) * (x1 - x0) / (y1 - y0):
            inside = not inside
    return inside


@step
def scatter(window: Window, stream: Stream, x: Floats, y: Floats, start: int, stop: int) -> None:
    """Fill rows start to stop, and perhaps the rest of the block, with uniform points."""
    if window.is_rectangle:
        for i in range(start, stop, WIDTH):
            store(x, i, uniforms(stream) * window.width)
            store(y, i, uniforms(stream) * window.height)
        return
    rows, columns = window.tiles.shape
    tile_width, tile_height = window.width / columns, window.height / rows
    i = start
    while i < stop:
        along = uniform(stream) * len(window.touched)  # the tiles, laid side by side
        tile = int(along)
        x[i] = (window.touched[tile, 0] + (along - tile)) * tile_width
        y[i] = (window.touched[tile, 1] + uniform(stream)) * tile_height
        i += tile < window.inner_tiles or contains(window, x[i], y[i])
