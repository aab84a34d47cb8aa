"""From theta to the rate and the scale of every entry and trap."""

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.elementary import exp, least
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.lanes import WIDTH, Floats, Lanes, fma, load, splat, store
from strauss_scr.kernels.varying.data import LAMBDA, RHO, Tables


@inline
def _predictor(multipliers: Floats, theta: NDArray[np.float64], i: int) -> Lanes:
    value = splat(0.0)
    for k in range(len(theta)):
        value = fma(load(multipliers[k], i), theta[k], value)
    return least(value, splat(30.0))


@step
def fill_tables(tables: Tables, theta: NDArray[np.float64]) -> None:
    for i in range(0, len(tables.rate), WIDTH):
        log_rate = _predictor(tables.by_entry[LAMBDA], theta, i)
        store(tables.log_rate, i, log_rate)
        store(tables.rate, i, exp(log_rate))
        store(tables.tightness, i, exp(_predictor(tables.by_entry[RHO], theta, i) * -2.0))
    for i in range(0, len(tables.gain), WIDTH):
        store(tables.gain, i, exp(_predictor(tables.by_slot[LAMBDA], theta, i)))
        store(tables.shrink, i, exp(_predictor(tables.by_slot[RHO], theta, i) * -2.0))
    tables.loosest[0] = 1.0
    for value in tables.shrink:
        tables.loosest[0] = min(tables.loosest[0], value)
