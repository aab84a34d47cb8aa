"""Finding the traps near a centre, at a cost that hardly grows with their number."""

from strauss_scr.kernels.elementary import greatest
from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.simd import bits, fma, load, splat
from strauss_scr.kernels.structs import Floats, Floats2, Struct


class TrapIndex(Struct):
    """The traps in *slots*, ordered so that each block, and each *cluster* of 16, is compact."""

    x: Floats  # by slot
    y: Floats
    blocks: Floats2  # their bounding boxes, (4, some): west, south, east and north
    clusters: Floats2


@inline
def boxes_within(boxes: Floats2, first: int, x: float, y: float, reach2: float) -> int:
    """Set a bit for each of 16 boxes that comes within reach of (x, y), given its square."""
    across = greatest(load(boxes[0], first) - x, x - load(boxes[2], first))
    up = greatest(load(boxes[1], first) - y, y - load(boxes[3], first))
    across, up = greatest(across, splat(0.0)), greatest(up, splat(0.0))
    return bits(fma(across, across, up * up) < reach2)
