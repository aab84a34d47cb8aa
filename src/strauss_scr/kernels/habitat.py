"""Habitat covariates X(s) as the kernels see them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.lanes import Floats


class Habitat(NamedTuple):
    values: Floats  # (rows, columns, p); p is 0 without covariates
    west: float
    south: float
    columns_per_metre: float
    rows_per_metre: float


@inline
def linear_predictor(habitat: Habitat, beta: NDArray[np.float64], x: float, y: float) -> float:
    rows, columns, _ = habitat.values.shape
    row = min(max(int((y - habitat.south) * habitat.rows_per_metre), 0), rows - 1)
    column = min(max(int((x - habitat.west) * habitat.columns_per_metre), 0), columns - 1)
    value = 0.0
    for k in range(len(beta)):
        value += habitat.values[row, column, k] * beta[k]
    return value


@step
def total_predictor(
    habitat: Habitat, beta: NDArray[np.float64], x: Floats, y: Floats, n: int
) -> float:
    """The sum of X(s_i) beta over n centres."""
    value = 0.0
    for i in range(n if len(beta) else 0):
        value += linear_predictor(habitat, beta, x[i], y[i])
    return value
