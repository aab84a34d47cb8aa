"""What the lives say of the vital rates, gathered once for many trials of the coefficients."""

import numpy as np

from strauss_scr.kernels.jit import step
from strauss_scr.kernels.process.dynamics.demography import (
    FEWEST_RECRUITS,
    LOG_DEATH,
    LOG_SCALE,
    LOG_SURVIVAL,
    RECRUITS,
    SCALE,
    Demography,
)
from strauss_scr.kernels.process.dynamics.dispersal import NORMAL
from strauss_scr.kernels.process.dynamics.residences import NONE
from strauss_scr.kernels.random import uniform
from strauss_scr.kernels.structs import Doubles, Doubles3, Struct, virtual

ALIVE, SURVIVED, DIED, SQUARES, COUNTS = range(5)


class LifeTallies(Struct):
    """Sufficient statistics. If a rate depends on the neighbours, each animal is taken alone."""

    lives: Demography
    with_steps: bool
    counts: Doubles3  # (intervals, combinations of traits, COUNTS)
    squares: Doubles  # by residence: a survivor's own SQUARES

    @virtual
    def gather(self) -> None:
        lives = self.lives
        for t in range(len(self.counts)):
            for counts in self.counts[t]:
                for k in range(COUNTS):
                    counts[k] = 0
            for i in lives.members[t, : lives.size(t)]:
                counts, survives = self.counts[t, lives.traits(i)], lives.after[i] != NONE
                counts[ALIVE] += 1
                counts[SURVIVED] += survives
                counts[DIED] += not (survives or lives.removed[i])
                if survives and self.with_steps:
                    self.squares[i] = self._weighted_square(i)
                    counts[SQUARES] += self.squares[i]

    @step
    def _weighted_square(self, i: int) -> float:
        """Find a step's squared length. Student's is weighted by a draw of its precision."""
        lives, stream = self.lives, self.lives.stream
        across, up = lives.step_to(lives.after[i])
        square = float(across**2 + up**2)
        if lives.dispersal.movement == NORMAL:
            return square
        gamma = -np.log(uniform(stream) * uniform(stream) * uniform(stream))
        return square * 2 * gamma / (4 + square / lives.own_rates[i, SCALE] ** 2)

    @step
    def _of_each_step(self) -> float:
        lives, value = self.lives, 0.0
        for t in range(len(self.counts)):
            for i in lives.members[t, : lives.size(t)]:
                if lives.after[i] != NONE:
                    log_scale = lives.rates.log_scale(t, lives.entry_of(i), lives.neighbours[i])
                    value -= 2 * log_scale + self.squares[i] * np.exp(-2 * log_scale) / 2
        return value

    @virtual
    def log_density(self) -> float:
        """Find what depends on the coefficients. The lives' own rates may be left behind."""
        lives, value = self.lives, 0.0
        if lives.crowded and not self.with_steps:
            lives.update_rates()
            return lives.log_turnover()
        lives.rates.update()
        if lives.crowded:
            return self._of_each_step()
        for t in range(len(self.counts)):
            expected = lives.expected[t]
            for lineage in range(len(expected)):
                expected[lineage] = FEWEST_RECRUITS
            for traits, counts in enumerate(self.counts[t]):
                rates = lives.rates.alone[t * lives.rates.kinds + lives.kind[traits]]
                expected[lives.lineage[traits]] += counts[ALIVE] * rates[RECRUITS]
                value += counts[SURVIVED] * rates[LOG_SURVIVAL] + counts[DIED] * rates[LOG_DEATH]
                if self.with_steps:
                    value -= 2 * counts[SURVIVED] * rates[LOG_SCALE]
                    value -= counts[SQUARES] / (2 * rates[SCALE] ** 2)
            value += lives.log_recruits(t)
        return value
