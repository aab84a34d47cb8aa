"""A survivor's step, and the sites that a newcomer is offered."""

import math

import numpy as np

from strauss_scr.kernels.elementary import log
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.process.surface import Habitat, linear_predictor
from strauss_scr.kernels.process.window import Window, contains, scatter
from strauss_scr.kernels.random import Stream, normal_pairs, uniform, uniforms
from strauss_scr.kernels.simd import WIDTH, Vector, splat, sqrt, store
from strauss_scr.kernels.structs import Doubles, Doubles2, Floats, Struct, Variable, virtual
from strauss_scr.model.dynamics import REPEATS

STATIC, NORMAL, STUDENT = range(3)


@step
def divert(window: Window, x: float, y: float, across: float, up: float) -> tuple[float, float]:
    """Find where a step that ends outside the domain leads, by the rule in model/dynamics.py."""
    for k in range(1, REPEATS + 1):
        to_x, to_y = (x + k * across) % window.width, (y + k * up) % window.height
        if contains(window, to_x, to_y):
            return to_x, to_y
    return x, y


class Dispersal(Struct):
    """Steps of scale 1. Student's, with 4 degrees of freedom, are normal with a gamma precision."""

    movement: int
    stream: Stream
    # A block of them that was drawn ahead.
    across: Floats
    up: Floats
    left: Variable[int]

    @inline
    def draw_block(self) -> tuple[Vector, Vector]:
        (across, up), spread = normal_pairs(self.stream), splat(1.0)
        if self.movement == STUDENT:
            spread = sqrt(-2.0 / log(uniforms(self.stream) * uniforms(self.stream)))
        return across * spread, up * spread

    @inline
    def draw(self) -> tuple[float, float]:
        if self.movement == STATIC:
            return self.across[0], self.up[0]  # which stay 0
        if not self.left:
            self._draw_ahead()
        self.left -= 1
        return self.across[self.left], self.up[self.left]

    @step
    def _draw_ahead(self) -> None:
        across, up = self.draw_block()
        store(self.across, 0, across)
        store(self.up, 0, up)
        self.left = WIDTH

    @inline
    def log_density(self, across: float, up: float, scale: float, log_scale: float) -> float:
        """Find a step's log density but for a constant."""
        if self.movement == STATIC:
            return 0.0
        square = (across * across + up * up) / (scale * scale)
        return -2 * log_scale - (
            square / 2 if self.movement == NORMAL else 3 * np.log1p(square / 4)
        )


class OfferedSites(Struct):
    """Sites whose density is in proportion to exp(X(s) beta)."""

    window: Window
    habitat: Habitat
    beta: Doubles
    extremes: Doubles2  # (some, p): among these values is the best habitat, whatever beta is
    best: Variable[float]
    stream: Stream
    x: Floats  # a block of uniform sites that was drawn ahead
    y: Floats
    left: Variable[int]

    @virtual
    def update(self) -> None:
        self.best = -math.inf
        for values in self.extremes:
            score = 0.0
            for k in range(len(self.beta)):
                score += values[k] * self.beta[k]
            self.best = max(self.best, score)

    @inline
    def score(self, x: float, y: float) -> float:
        return linear_predictor(self.habitat, self.beta, x, y) if len(self.beta) else 0.0

    @inline
    def draw_uniform(self) -> tuple[float, float]:
        if not self.left:
            scatter(self.window, self.stream, self.x, self.y, 0, WIDTH)
            self.left = WIDTH
        self.left -= 1
        return self.x[self.left], self.y[self.left]

    @step
    def draw(self) -> tuple[float, float]:
        while True:
            x, y = self.draw_uniform()
            if not len(self.beta) or np.log(uniform(self.stream)) < self.score(x, y) - self.best:
                return x, y
