"""The exchange algorithm's auxiliary pattern, which stands in for an unknown ratio of constants.

It comes from an inner chain that starts at the centres (Liang 2010). The process's table holds
rough constants, which set that chain's length and guide the proposals.
"""

import math

import numpy as np

from strauss_scr.kernels.jit import step
from strauss_scr.kernels.moves.annealing import range_variance
from strauss_scr.kernels.moves.process_walk import UntabledProcess
from strauss_scr.kernels.process.neighbours import count_within, insert, remove
from strauss_scr.kernels.process.simulation import (
    Pattern,
    StraussParameters,
    anneal,
    index_points,
    sweep,
)
from strauss_scr.kernels.process.surface import linear_predictor
from strauss_scr.kernels.process.window import scatter
from strauss_scr.kernels.random import integer, uniform
from strauss_scr.kernels.structs import Doubles, Floats2, Struct, Variable

MAX_SWEEPS = 300
MAX_ANNEALING = 40  # sweeps
TRIES = 32  # places tried for each point that is added to or taken from the pattern


class Auxiliary(Struct):
    process: UntabledProcess
    pattern: Pattern
    sweeps: int  # of every inner chain, or 0 to suit each to its parameters
    chains_run: Variable[int]
    sweeps_run: Variable[int]
    probes: Floats2  # (2, some): fixed uniform points, for a rough mean of exp(X beta)

    @step
    def habitat_moments(self, beta: Doubles) -> tuple[float, float]:
        """Find rough means over the domain of exp(X beta) and of its square."""
        if not len(beta):
            return 1.0, 1.0
        x, y, mean, square = self.probes[0], self.probes[1], 0.0, 0.0
        for j in range(len(x)):
            weight = np.exp(linear_predictor(self.pattern.habitat, beta, x[j], y[j]))
            mean, square = mean + weight / len(x), square + weight**2 / len(x)
        return mean, square

    @step
    def _sweeps_needed(self, values: StraussParameters, memory: float) -> int:
        """Find how many sweeps leave the hardest point to move unmoved with a chance of `memory`.

        That point has no neighbours, so it accepts a uniform place with chance E[exp(-a k(u))],
        which is c_n / (|D| c_(n-1)); uneven habitat lowers this.
        """
        guide = self.process.own.table
        n, k = max(values.n, 1), guide.nearest_range(values.b)
        growth = guide.log_constant(n, values.a, k) - guide.log_constant(n - 1, values.a, k)
        mean, square = self.habitat_moments(values.beta)
        moves = min(np.exp(growth) * mean**2 / square, 0.9)
        return math.ceil(min(np.log(memory) / np.log1p(-moves), MAX_SWEEPS))

    @step
    def draw(self, values: StraussParameters, memory: float) -> None:
        points, animals = self.pattern, self.process.site.animals
        for i in range(values.n):
            points.x[i], points.y[i] = animals.x[i], animals.y[i]
        index_points(points, values.n)
        sweeps = self.sweeps or self._sweeps_needed(values, memory)
        self.chains_run += 1
        self.sweeps_run += sweeps
        for _ in range(sweeps):
            sweep(points, values)

    @step
    def log_density_ratio(self, new: StraussParameters, memory: float) -> float:
        """Estimate the log ratio of the centres' density at new parameters and the present ones."""
        process, points, animals = self.process, self.pattern, self.process.site.animals
        old, log_ratio = process.parameters(), 0.0
        self.draw(new, memory)
        for values, sign in ((new, 1), (old, -1)):
            ours = process.log_terms(values, process.own.grid, animals.x, animals.y)
            theirs = process.log_terms(values, points.grid, points.x, points.y)
            log_ratio += sign * ((ours[0] - ours[1]) - (theirs[0] - theirs[1]))
        # Annealing averages away the noise of a change of b. For other moves it costs too much.
        variance = range_variance(new.n, points.window.area, old.a, old.b, new.a, new.b)
        sweeps = min(int(variance), MAX_ANNEALING) if new.b != old.b else 0
        return log_ratio - anneal(points, new, old, sweeps)

    @step
    def _set_intensities(self, values: StraussParameters) -> float:
        """Put exp(X(u) beta - a k(u)) for each try u in `log_u`, and return their mean."""
        points, mean, b2 = self.pattern, 0.0, np.float32(values.b**2)
        for j in range(TRIES):
            x, y = points.to_x[j], points.to_y[j]
            score = linear_predictor(points.habitat, values.beta, x, y)
            points.log_u[j] = np.exp(score - values.a * count_within(points.grid, x, y, b2))
            mean += points.log_u[j] / TRIES
        return mean

    @step
    def log_constant_ratio(self, values: StraussParameters, to: int) -> float:
        """Grow or thin the pattern to `to` points, by Rosenbluth and Rosenbluth's method.

        The exponential of the result is unbiased for (c_to / |D|^to) / (c_n / |D|^n).
        """
        points, stream, log_ratio = self.pattern, self.pattern.stream, 0.0
        for n in range(values.n, to):
            scatter(points.window, stream, points.to_x, points.to_y, 0, TRIES)
            mean = self._set_intensities(values)
            chosen, rest = 0, uniform(stream) * mean * TRIES - points.log_u[0]
            while rest > 0 and chosen < TRIES - 1:
                chosen += 1
                rest -= points.log_u[chosen]
            insert(points.grid, n, points.to_x[chosen], points.to_y[chosen])
            log_ratio += np.log(mean)
        for n in range(values.n, to, -1):
            scatter(points.window, stream, points.to_x, points.to_y, 0, TRIES)
            i = integer(stream, 0, n)
            points.to_x[0], points.to_y[0] = points.x[i], points.y[i]
            remove(points.grid, i)
            points.x[i], points.y[i] = points.x[n - 1], points.y[n - 1]
            points.grid.slot[i] = points.grid.slot[n - 1]
            log_ratio -= np.log(self._set_intensities(values))
        return log_ratio
