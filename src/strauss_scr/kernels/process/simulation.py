"""Metropolis sampling of the fixed-n Strauss process, exp(sum X(s_i) beta - a P_b) / c_n."""

from typing import NamedTuple

import numpy as np

from strauss_scr.kernels.elementary import log
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.process.neighbours import (
    NeighbourGrid,
    Shift,
    clear,
    close_pairs,
    gain_from_other,
    insert,
    pairs_gained,
    remove,
)
from strauss_scr.kernels.process.surface import Habitat, linear_predictor
from strauss_scr.kernels.process.window import Window, scatter
from strauss_scr.kernels.random import Stream, uniforms
from strauss_scr.kernels.simd import WIDTH, aligned, padded, store
from strauss_scr.kernels.structs import Doubles, Floats, Struct, virtual


class StraussParameters(NamedTuple):
    n: int
    a: float
    b: float
    beta: Doubles


class Pattern(Struct):
    """A point pattern that no survey observes, with room for a sweep's proposals."""

    window: Window
    habitat: Habitat
    stream: Stream
    grid: NeighbourGrid
    x: Floats
    y: Floats
    to_x: Floats
    to_y: Floats
    log_u: Floats

    def __init__(
        self, window: Window, habitat: Habitat, capacity: int, largest_range: float, stream: Stream
    ) -> None:
        self.window, self.habitat, self.stream = window, habitat, stream
        self.grid = NeighbourGrid(window, capacity, largest_range, np.zeros(capacity, np.int32))
        self.x, self.y, self.to_x, self.to_y, self.log_u = aligned(5, padded(capacity) + 4 * WIDTH)


@step
def index_points(points: Pattern, n: int) -> None:
    """Put the first n points, and no others, in the grid."""
    clear(points.grid)
    for i in range(n):
        insert(points.grid, i, points.x[i], points.y[i])


@inline
def _offer(points: Pattern, process: StraussParameters) -> None:
    """Draw a uniform place for each point, and the bar that its change in -a P_b must pass."""
    n, _, _, beta = process
    scatter(points.window, points.stream, points.to_x, points.to_y, 0, n)
    for i in range(0, n, WIDTH):
        store(points.log_u, i, log(uniforms(points.stream)))
    for i in range(n if len(beta) else 0):
        points.log_u[i] += linear_predictor(points.habitat, beta, points.x[i], points.y[i])
        points.log_u[i] -= linear_predictor(points.habitat, beta, points.to_x[i], points.to_y[i])


@inline
def _offered(points: Pattern, i: int) -> Shift:
    return points.x[i], points.y[i], points.to_x[i], points.to_y[i]


@inline
def _gained(points: Pattern, i: int, b: float) -> int:
    to_x, to_y = points.to_x[i], points.to_y[i]
    return pairs_gained(points.grid, points.x[i], points.y[i], to_x, to_y, np.float32(b * b))


@inline
def _shift(points: Pattern, i: int) -> None:
    x, y = points.to_x[i], points.to_y[i]
    remove(points.grid, i)
    insert(points.grid, i, x, y)
    points.x[i], points.y[i] = x, y


@step
def sweep(points: Pattern, process: StraussParameters) -> tuple[int, int]:
    """Offer each point a shift to a uniform place.

    Returns the change in P_b at the end, and the sum of the changes so far after each shift.
    """
    _offer(points, process)
    change = running = 0
    b2, following = np.float32(process.b**2), _gained(points, 0, process.b)
    for i in range(process.n):
        # The next count is begun first, so that it runs on while a mispredicted branch is undone.
        j = min(i + 1, process.n - 1)
        gained, following = following, _gained(points, j, process.b)
        if points.log_u[i] < -process.a * gained:
            following += gain_from_other(_offered(points, j), _offered(points, i), b2)
            _shift(points, i)
            change += gained
        running += change
    return change, running


@step
def anneal(points: Pattern, start: StraussParameters, end: StraussParameters, sweeps: int) -> float:
    """Sweep while the density passes geometrically between two processes of one n and beta.

    Returns the mean along the way of the change in the second's a P_b less the first's.
    """
    stride = 1 / (sweeps * start.n + 1)
    way = change = running = 0.0
    for _ in range(sweeps):
        _offer(points, start)
        for i in range(start.n):
            way += stride
            push = start.a * _gained(points, i, start.b)
            extra = end.a * _gained(points, i, end.b) - push
            if points.log_u[i] < -push - way * extra:
                _shift(points, i)
                change += extra
            running += change
    return running * stride


class PatternChain(Struct):
    """The Metropolis chain of one pattern, as Python runs it."""

    points: Pattern
    n: int
    b: float
    beta: Doubles
    trace: Doubles

    @virtual
    def start_uniform(self) -> None:
        points = self.points
        scatter(points.window, points.stream, points.x, points.y, 0, self.n)

    @virtual
    def trace_pairs(self, a: float) -> int:
        """Run a sweep for each element of `trace`, which gets the sweep's mean P_b. Returns P_b."""
        points, process = self.points, StraussParameters(self.n, a, self.b, self.beta)
        index_points(points, self.n)
        pairs = close_pairs(points.grid, points.x, points.y, self.n, np.float32(self.b**2))
        for k in range(len(self.trace)):
            change, running = sweep(points, process)
            self.trace[k] = pairs + running / self.n
            pairs += change
        return pairs
