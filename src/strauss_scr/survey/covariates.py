"""Habitat covariates, held as standardised values on a grid that covers the domain."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Covariates:
    """p covariates, each constant within a cell and standardised over the domain."""

    names: tuple[str, ...]
    origin: tuple[float, float]  # the grid's south-west corner
    cell: tuple[float, float]  # width and height
    values: NDArray[np.float64]  # (rows from the south, columns, p); finite everywhere
    mean: NDArray[np.float64]  # (p,): original = mean + sd * standardised
    sd: NDArray[np.float64]

    def at(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        """Standardised values at (n, 2) points, (n, p)."""
        rows, columns, _ = self.values.shape
        index = np.clip((points - self.origin) // self.cell, 0, (columns - 1, rows - 1))
        column, row = index.astype(int).T
        return self.values[row, column]
