"""Proposing places from a grid, in proportion to how likely a centre is in each of its cells."""

import math
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.animals import Animals
from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.random import Stream, integer, uniforms
from strauss_scr.kernels.simd import WIDTH, fma, load, rint, store
from strauss_scr.kernels.structs import ArrayOf, Floats, Floats2, Integers, Struct


class GridProposal(Struct):
    """One or more grids of side x side cells. A cell is drawn from a list that repeats it."""

    side: int
    width: float  # of a cell
    height: float
    west: Floats  # by grid
    south: Floats
    first: Integers  # (grids + 1,): where each one's list starts
    listed: Annotated[NDArray[np.uint16], ArrayOf(np.uint16, 1)]  # cells, numbered row by row
    log_densities: Floats2  # (grids, cells)

    @inline
    def draw(self, stream: Stream, animals: Animals, start: int, stop: int) -> None:
        """Place some rows, each by its own grid if it has one, or else by the last.

        The rest of their last block is overwritten, and so is their `log_u`.
        """
        # The lists are long and so slow to read. With no other work between, the reads overlap.
        for i in range(start, stop):
            grid = np.uint32(min(i, len(self.west) - 1))
            place = np.uint32(integer(stream, self.first[grid], self.first[grid + 1]))
            animals.log_u[np.uint32(i)] = self.listed[place]
            animals.x[np.uint32(i)], animals.y[np.uint32(i)] = self.west[grid], self.south[grid]
        for i in range(start, stop, WIDTH):
            cell = load(animals.log_u, i)
            row = rint(fma(cell + 0.5, 1 / self.side, -0.5))
            across, up = fma(row, -self.side, cell) + uniforms(stream), row + uniforms(stream)
            store(animals.x, i, fma(across, self.width, load(animals.x, i)))
            store(animals.y, i, fma(up, self.height, load(animals.y, i)))

    @inline
    def log_density(self, grid: int, x: float, y: float) -> float:
        column = (x - self.west[grid]) * (1 / self.width)
        row = (y - self.south[grid]) * (1 / self.height)
        if not (0 <= column < self.side and 0 <= row < self.side):
            return -math.inf
        return self.log_densities[grid, int(row) * self.side + int(column)]
