"""The ground within a distance of searched lines."""

import math

import numpy as np
import shapely
from numpy.typing import NDArray

from strauss_scr.interruption import stop_if_interrupted

PIECE, PIECES_AT_ONCE = 12, 500  # steps of a line, and such pieces


def round_lines(lines: NDArray, buffer: float) -> shapely.Geometry:
    """Buffer lines a short piece at a time, since one that crosses itself often takes hours whole.

    Most pieces of dense tracks lie deep in the ground that the first few have given.
    """
    paths = map(shapely.get_coordinates, shapely.get_parts(lines))
    cut = (path[k : k + PIECE + 1] for path in paths for k in range(0, len(path) - 1, PIECE))
    pieces, ground = np.array([*map(shapely.LineString, cut)]), shapely.Polygon()
    while len(pieces):
        stop_if_interrupted()
        taken = np.arange(len(pieces)) % math.ceil(len(pieces) / PIECES_AT_ONCE) == 0
        ground = ground | shapely.union_all(shapely.buffer(pieces[taken], buffer, quad_segs=16))
        pieces = pieces[~taken]
        shapely.prepare(edge := ground.boundary)
        shapely.prepare(ground)
        pieces = pieces[shapely.dwithin(edge, pieces, buffer) | ~shapely.intersects(ground, pieces)]
    return ground
