"""The shape of the vole trapping grid, so that the simulation study needs no data file."""

import numpy as np
from numpy.typing import NDArray

from strauss_scr.errors import InputError


def trap_grid(
    *, columns: int, rows: int, spacing: float, corner: tuple[int, int]
) -> NDArray[np.float64]:
    """A grid from the origin, (J, 2), less `corner` (columns, rows) of traps in the north-east."""
    if not (0 <= corner[0] < columns and 0 <= corner[1] < rows and spacing > 0):
        raise InputError(
            f"A grid of {columns} x {rows} traps, {spacing:g} m apart, needs a positive spacing "
            f"and a missing corner smaller than itself, not {corner[0]} x {corner[1]}."
        )
    column, row = np.divmod(np.arange(columns * rows), rows)
    missing = (column >= columns - corner[0]) & (row >= rows - corner[1])
    return np.column_stack([column, row])[~missing] * float(spacing)
