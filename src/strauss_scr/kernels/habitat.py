"""Habitat covariates X(s) as the kernels see them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.elementary import exp, least, log
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.lanes import Floats, Lanes, splat, where

# How the chance that a point is inhabited follows from X(s) beta.
UNTHINNED, LOGISTIC, LOG_LINEAR = range(3)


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


@inline
def _log_logistic(score: Lanes) -> Lanes:
    return where(score < -30.0, score, 0.0 - log(exp(0.0 - score) + 1.0))


@inline
def log_empty(thinning: int, score: Lanes) -> Lanes:
    """The log of the chance that a point is not inhabited."""
    if thinning == LOGISTIC:
        return _log_logistic(0.0 - score)
    return log(1.0 - least(exp(score), splat(1 - 1e-7)))


@inline
def with_habitat(thinning: int, value: Lanes, score: Lanes, count: Lanes) -> Lanes:
    """Direct: weight by exp(X beta). Thinned: a point may be uninhabited if never caught."""
    if thinning == UNTHINNED:
        return value + score
    inhabited = value + (_log_logistic(score) if thinning == LOGISTIC else score)
    return where(count > 0.0, inhabited, log(exp(inhabited) + exp(log_empty(thinning, score))))
