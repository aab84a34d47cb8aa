"""Metropolis sampling of the fixed-n Strauss process, exp(sum X(s_i) beta - a P_b) / c_n."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.elementary import log
from strauss_scr.kernels.habitat import Habitat, linear_predictor
from strauss_scr.kernels.jit import inline, kernel, step
from strauss_scr.kernels.lanes import WIDTH, Floats, aligned, padded, store
from strauss_scr.kernels.neighbours import (
    Neighbours,
    close_pairs,
    insert,
    new_neighbours,
    pairs_gained,
    rebuild,
    remove,
)
from strauss_scr.kernels.random import Stream, uniforms
from strauss_scr.kernels.window import Window, scatter


class Pattern(NamedTuple):
    """A point pattern, with room for a sweep's proposals."""

    x: Floats
    y: Floats
    cells: Neighbours
    to_x: Floats
    to_y: Floats
    log_u: Floats


class Process(NamedTuple):
    n: int
    a: float
    b: float
    beta: NDArray[np.float64]


def new_pattern(window: Window, capacity: int, largest_range: float) -> Pattern:
    x, y, to_x, to_y, log_u = aligned(5, padded(capacity) + 4 * WIDTH)
    return Pattern(x, y, new_neighbours(window, capacity, largest_range), to_x, to_y, log_u)


@inline
def _offer(
    points: Pattern, window: Window, habitat: Habitat, process: Process, stream: Stream
) -> None:
    """Draw a uniform place for each point, and the bar that its change in -a P_b must pass."""
    n, _, _, beta = process
    scatter(window, stream, points.to_x, points.to_y, 0, n)
    for i in range(0, n, WIDTH):
        store(points.log_u, i, log(uniforms(stream)))
    for i in range(n if len(beta) else 0):
        points.log_u[i] += linear_predictor(habitat, beta, points.x[i], points.y[i])
        points.log_u[i] -= linear_predictor(habitat, beta, points.to_x[i], points.to_y[i])


@inline
def _gained(points: Pattern, i: int, b: float) -> int:
    to_x, to_y = points.to_x[i], points.to_y[i]
    return pairs_gained(points.cells, points.x[i], points.y[i], to_x, to_y, np.float32(b * b))


@inline
def _shift(points: Pattern, i: int) -> None:
    x, y = points.to_x[i], points.to_y[i]
    remove(points.cells, i)
    insert(points.cells, i, x, y)
    points.x[i], points.y[i] = x, y


@step
def sweep(
    points: Pattern, window: Window, habitat: Habitat, process: Process, stream: Stream
) -> tuple[int, int]:
    """Offer each point a shift to a uniform place.

    Returns the change in P_b at the end, and the sum of the changes so far after each shift.
    """
    _offer(points, window, habitat, process, stream)
    change = running = 0
    for i in range(process.n):
        gained = _gained(points, i, process.b)
        if points.log_u[i] < -process.a * gained:
            _shift(points, i)
            change += gained
        running += change
    return change, running


@step
def bridge(
    points: Pattern,
    window: Window,
    habitat: Habitat,
    ends: tuple[Process, Process],
    sweeps: int,
    stream: Stream,
) -> float:
    """Sweep while the density passes geometrically between two processes of one n and beta.

    Returns the mean along the way of the change in the second's a P_b less the first's.
    """
    start, end = ends
    stride = 1 / (sweeps * start.n + 1)
    way = change = running = 0.0
    for _ in range(sweeps):
        _offer(points, window, habitat, start, stream)
        for i in range(start.n):
            way += stride
            push = start.a * _gained(points, i, start.b)
            extra = end.a * _gained(points, i, end.b) - push
            if points.log_u[i] < -push - way * extra:
                _shift(points, i)
                change += extra
            running += change
    return running * stride


@kernel
def start_uniform(points: Pattern, window: Window, n: int, stream: Stream) -> None:
    scatter(window, stream, points.x, points.y, 0, n)


@kernel
def trace_pairs(
    points: Pattern,
    window: Window,
    habitat: Habitat,
    process: Process,
    stream: Stream,
    trace: NDArray[np.float64],
) -> int:
    """Run a sweep for each element of `trace`, which gets the sweep's mean P_b. Returns P_b."""
    rebuild(points.cells, points.x, points.y, process.n)
    pairs = close_pairs(points.cells, points.x, points.y, process.n, np.float32(process.b**2))
    for k in range(len(trace)):
        change, running = sweep(points, window, habitat, process, stream)
        trace[k] = pairs + running / process.n
        pairs += change
    return pairs
