"""Where births are proposed: mostly on ground where an animal could have gone uncaught."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.jit import inline, kernel, step
from strauss_scr.kernels.lanes import WIDTH, Floats, store
from strauss_scr.kernels.likelihood import endow, evaluate
from strauss_scr.kernels.random import Stream, integer, uniforms
from strauss_scr.kernels.state import State, Target, rates_of
from strauss_scr.kernels.window import Window

SIDE = 64  # plots along each side of the bounding box


class Nursery(NamedTuple):
    """A lottery among the plots. Every plot that touches the domain holds a ticket or more."""

    tickets: NDArray[np.uint16]  # each is the number of a plot, row by row
    log_favour: Floats  # by plot: log of the proposal's density times |D|


@step
def sow(
    nursery: Nursery, window: Window, stream: Stream, x: Floats, y: Floats, rows: range
) -> None:
    """Fill whole blocks of rows with proposed places. Some may lie outside the domain."""
    for i in range(rows.start, rows.stop, WIDTH):
        store(x, i, uniforms(stream))
        store(y, i, uniforms(stream))
    width, height = window.width / SIDE, window.height / SIDE
    for i in rows:
        plot = nursery.tickets[integer(stream, 0, len(nursery.tickets))]
        x[i], y[i] = (x[i] + plot % SIDE) * width, (y[i] + plot // SIDE) * height


@inline
def log_favour(nursery: Nursery, window: Window, x: float, y: float) -> float:
    row, column = int(y * (SIDE / window.height)), int(x * (SIDE / window.width))
    return nursery.log_favour[min(row, SIDE - 1) * SIDE + min(column, SIDE - 1)]


@kernel
def weigh_plots(state: State, target: Target, log_weight: NDArray[np.float64]) -> None:
    """The log-likelihood of an uncaught animal in the middle of each plot, (SIDE, SIDE)."""
    m, trial, window = target.data.histories.m, state.trial, target.window
    for row in range(SIDE):
        for column in range(SIDE):
            trial.x[m + column] = (column + 0.5) * window.width / SIDE
            trial.y[m + column] = (row + 0.5) * window.height / SIDE
        endow(target.data, state.stream, trial, m, m + SIDE)
        evaluate(target.data, rates_of(state.now, target.detection), state.beta, trial, m, m + SIDE)
        for column in range(SIDE):
            log_weight[row, column] = trial.log_likelihood[m + column]
