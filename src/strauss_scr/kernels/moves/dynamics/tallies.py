"""What the lives say of the vital rates, gathered once for many trials of the coefficients."""

import math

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
from strauss_scr.kernels.process.dynamics.dispersal import NORMAL, STATIC
from strauss_scr.kernels.process.dynamics.residences import NONE
from strauss_scr.kernels.process.window import contains
from strauss_scr.kernels.random import uniform
from strauss_scr.kernels.structs import Doubles2, Doubles3, Struct, virtual

ALIVE, SURVIVED, DIED, STEPS, SQUARES, COUNTS = range(6)


class MissedSteps(Struct):
    """The steps that landed outside the domain before each survivor's own.

    With these drawn, no step need be divided by its chance of landing inside (Rao, Lin and Dunson
    2016). They are normal given their precisions, so a count and a sum of squares describe them.
    """

    lives: Demography
    misses: Doubles2  # (residences, 2)

    @step
    def draw(self) -> None:
        lives = self.lives
        for t in range(len(lives.sizes)):
            for i in lives.members[t, : lives.sizes[t]]:
                scale, count, squares = lives.own_rates[i, SCALE], 0, 0.0
                while lives.after[i] != NONE and lives.dispersal.movement != STATIC:
                    across, up, square = lives.dispersal.draw()
                    if contains(lives.window, lives.x[i] + scale * across, lives.y[i] + scale * up):
                        break
                    count, squares = count + 1, squares + square * scale**2
                self.misses[i, 0], self.misses[i, 1] = count, squares

    @step
    def log_density(self) -> float:
        lives, value = self.lives, 0.0
        for t in range(len(lives.sizes)):
            for i in lives.members[t, : lives.sizes[t]]:
                value -= 2 * self.misses[i, 0] * lives.own_rates[i, LOG_SCALE]
                value -= self.misses[i, 1] / (2 * lives.own_rates[i, SCALE] ** 2)
        return value


class LifeTallies(Struct):
    """Sufficient statistics. If a rate depends on the neighbours, each animal is taken alone."""

    lives: Demography
    missed: MissedSteps
    with_steps: bool
    counts: Doubles3  # (intervals, combinations of traits, COUNTS)
    steps: Doubles2  # (residences, 2): a survivor's own STEPS and SQUARES

    @virtual
    def gather(self) -> None:
        lives = self.lives
        if self.with_steps:
            self.missed.draw()
        for t in range(len(self.counts)):
            for counts in self.counts[t]:
                for k in range(COUNTS):
                    counts[k] = 0
            for i in lives.members[t, : lives.sizes[t]]:
                counts, survives = self.counts[t, lives.traits[i]], lives.after[i] != NONE
                counts[ALIVE] += 1
                counts[SURVIVED] += survives
                counts[DIED] += not (survives or lives.removed[i])
                if survives and self.with_steps:
                    self.steps[i, 0] = 1 + self.missed.misses[i, 0]
                    self.steps[i, 1] = self._weighted_square(i) + self.missed.misses[i, 1]
                    counts[STEPS] += self.steps[i, 0]
                    counts[SQUARES] += self.steps[i, 1]

    @step
    def _weighted_square(self, i: int) -> float:
        """Find a step's squared length. Student's is weighted by a draw of its precision."""
        lives, after, stream = self.lives, self.lives.after[i], self.lives.stream
        square = float((lives.x[after] - lives.x[i]) ** 2 + (lives.y[after] - lives.y[i]) ** 2)
        if lives.dispersal.movement == NORMAL:
            return square
        gamma = -math.log(uniform(stream) * uniform(stream) * uniform(stream))
        return square * 2 * gamma / (4 + square / lives.own_rates[i, SCALE] ** 2)

    @step
    def _of_each_step(self) -> float:
        lives, value = self.lives, 0.0
        for t in range(len(self.counts)):
            for i in lives.members[t, : lives.sizes[t]]:
                if lives.after[i] != NONE:
                    log_scale = lives.rates.log_scale(t, lives.entry_of(i), lives.neighbours[i])
                    value -= 2 * self.steps[i, 0] * log_scale
                    value -= self.steps[i, 1] * math.exp(-2 * log_scale) / 2
        return value

    @virtual
    def log_density(self) -> float:
        """Find what depends on the coefficients. The lives' own rates may be left behind."""
        lives, value = self.lives, 0.0
        if lives.crowded and not self.with_steps:
            return lives.update_rates()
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
                value -= 2 * counts[STEPS] * rates[LOG_SCALE]
                value -= counts[SQUARES] / (2 * rates[SCALE] ** 2)
            value += lives.log_recruits(t)
        return value
