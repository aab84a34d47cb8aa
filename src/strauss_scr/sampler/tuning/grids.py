"""Fitting a proposal on a grid to how likely a centre is in each of its cells."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from strauss_scr.kernels.moves.grid_proposal import GridProposal
from strauss_scr.kernels.structs import InPython

MOST_COPIES = 32  # of a cell in the list that is drawn from


class FittedGrids(GridProposal):
    possible: InPython[NDArray[np.bool_]]

    def __init__(self, corners: NDArray, size: ArrayLike, possible: NDArray[np.bool_]) -> None:
        """Lay out square grids.

        `possible` marks the cells, (grids, side, side), that may touch the domain.
        """
        self.side, (self.west, self.south) = possible.shape[1], corners.T
        self.width, self.height = np.divide(size, self.side)
        self.possible = possible.reshape(len(possible), self.side**2)
        self._list(np.ones(self.possible.shape, np.int32))

    def middles(self) -> tuple[NDArray, NDArray]:
        """Find the x and the y of every cell's middle, each (grids, cells)."""
        row, column = np.indices((self.side, self.side)).reshape(2, -1) + 0.5
        return self.west[:, None] + column * self.width, self.south[:, None] + row * self.height

    def fit(self, log_weight: NDArray) -> None:
        """Follow these weights, (grids, cells), roughly. Every possible cell keeps some chance."""
        log_weight = np.where(self.possible, log_weight, -np.inf)
        best = log_weight.max(axis=1, keepdims=True, initial=-1e30)
        shares = np.exp(np.maximum(log_weight - best, -10).astype(np.float32))
        self._list(np.maximum(np.rint(MOST_COPIES * shares), 1).astype(np.int32))

    def _list(self, copies: NDArray[np.int32]) -> None:
        grids, cells = self.possible.shape
        numbers = np.tile(np.arange(cells, dtype=np.uint16), grids)
        self.listed = np.repeat(numbers, (copies * self.possible).ravel())
        lengths = (copies * self.possible).sum(axis=1)
        self.first = np.r_[0, lengths.cumsum()]
        self.log_densities = np.log(
            copies / (lengths[:, None] * self.width * self.height), dtype=np.float32
        )
