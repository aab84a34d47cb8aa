"""The domain D, as a window that tells which points lie inside it and draws uniform ones."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.elementary import greatest, least
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.random import Stream, uniform, uniforms
from strauss_scr.kernels.simd import (
    WIDTH,
    Vector,
    bits,
    fma,
    load,
    lowest_bit,
    rint,
    splat,
    store,
    where,
)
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
    edges: Doubles2  # (E, 4): x0, y0, x1, y1, grouped by the band from west to east that they cross
    first_edge: Integers  # (bands + 1,)


@inline
def contains(window: Window, x: float, y: float) -> bool:
    if not ((x > 0) & (x < window.width) & (y > 0) & (y < window.height)):
        return False
    if window.is_rectangle:
        return True
    side = len(window.tiles)
    tile = window.tiles[_part(y, window.height, side), _part(x, window.width, side)]
    return _within_edges(window, x, y) if tile == BORDER else tile == INSIDE


@inline
def block_within(window: Window, x: Floats, y: Floats, i: int, inside: Floats) -> None:
    """Set `inside` above 0 for the points of the block at i that the window contains."""
    across, up, side = load(x, i), load(y, i), len(window.tiles)
    margin = least(least(across, window.width - across), least(up, window.height - up))
    if window.is_rectangle:
        store(inside, i, margin)
        return
    tile = fma(_parts(up, window.height, side), side, _parts(across, window.width, side))
    store(inside, i, tile)
    for k in range(np.uint32(i), np.uint32(i + WIDTH)):
        inside[k] = window.tiles.flat[np.uint32(inside[k])]
    store(inside, i, where(margin > 0.0, load(inside, i), OUTSIDE))
    on_border = bits(load(inside, i) > INSIDE)
    while on_border:
        j = np.uint32(i + lowest_bit(on_border))
        inside[j], on_border = _within_edges(window, x[j], y[j]), on_border & (on_border - 1)


@inline
def _part(x: float, length: float, parts: int) -> np.uint32:
    """Find which of some equal parts of a length holds x."""
    return np.uint32(min(int(x * (parts / length)), parts - 1))


@inline
def _parts(x: Vector, length: float, parts: int) -> Vector:
    return least(greatest(rint(fma(x, parts / length, -0.5)), splat(0.0)), splat(parts - 1))


@inline
def _within_edges(window: Window, x: float, y: float) -> bool:
    """Tell whether an odd number of edges lie due east of a point."""
    edges, inside = window.edges, False
    band = _part(y, window.height, len(window.first_edge) - 1)
    for e in range(np.uint32(window.first_edge[band]), np.uint32(window.first_edge[band + 1])):
        x0, y0, x1, y1 = edges[e, 0], edges[e, 1], edges[e, 2], edges[e, 3]
        to_the_left = (x - x0) * (y1 - y0) < (y - y0) * (x1 - x0)
        inside ^= ((y0 > y) != (y1 > y)) & (to_the_left == (y1 > y0))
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
