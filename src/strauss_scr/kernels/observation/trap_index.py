"""Finding the traps near a centre, at a cost that hardly grows with their number."""

from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.simd import WIDTH, count, load
from strauss_scr.kernels.structs import Floats, Integers, Struct


class TrapIndex(Struct):
    """The traps in *slots*, in compact blocks, and for each tile of a grid its nearest blocks."""

    x: Floats  # by slot
    y: Floats
    blocks: Integers  # their first slots: a list for each tile, nearest first, and then all of them
    squares: Floats  # of their distances from the tile
    listed: int  # for each tile
    side: int  # in tiles
    west: float
    south: float
    per_metre: float

    @inline
    def near(self, x: float, y: float, reach2: float) -> tuple[int, int]:
        """Find a run of `blocks` that holds every trap within reach, given its square."""
        if not self.listed:
            return 0, len(self.blocks)
        row = min(max(int((y - self.south) * self.per_metre), 0), self.side - 1)
        column = min(max(int((x - self.west) * self.per_metre), 0), self.side - 1)
        first = (row * self.side + column) * self.listed
        for k in range(first, first + self.listed, WIDTH):
            within = count(load(self.squares, k) < reach2)
            if within < WIDTH:
                return first, k + within
        return len(self.squares), len(self.blocks)
