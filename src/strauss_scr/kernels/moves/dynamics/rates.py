"""Walks of survival, recruitment, dispersal and the effects of habitat."""

import math

from strauss_scr.kernels.jit import step
from strauss_scr.kernels.moves.walks import Walk
from strauss_scr.kernels.process.dynamics.demography import LOG_SCALE, SCALE, Demography
from strauss_scr.kernels.process.dynamics.dispersal import STATIC
from strauss_scr.kernels.process.dynamics.residences import NONE
from strauss_scr.kernels.process.dynamics.settling import Settling
from strauss_scr.kernels.process.window import contains
from strauss_scr.kernels.random import normal, uniform
from strauss_scr.kernels.structs import Doubles2, Struct, virtual

PLAIN_STEPS = 0.15  # the share of the proposals that are random-walk steps
OVERSHOOT = 0.8  # of a jump, as a share of the distance to the mode
NUDGE = 0.01  # for measuring a slope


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


class WalkVitalRates(Walk):
    """Steps of the coefficients of survival and recruitment.

    The unseen lives hold these close to their present values. So most steps jump to the far side
    of the conditional mode (Adler 1981), from where the lives must follow.
    """

    name = "survival and recruitment"
    lives: Demography

    @virtual
    def log_density(self) -> float:
        return self.lives.update_rates()

    @step
    def log_density_at(self, k: int, size: float) -> float:
        """Move the coefficients from `previous` along a direction. Avoidance is left out."""
        values = self.coefficients.values
        for j in range(len(values)):
            values[j] = self.previous[j] + size * self.directions[k, j]
        return self.log_density() + self.coefficients.log_prior(values)

    @virtual
    def passes_avoidance(self) -> bool:
        return True

    @virtual
    def apply(self) -> None:
        self.take_jumps()

    @step
    def take_jumps(self) -> None:
        values, previous = self.coefficients.values, self.previous
        for k in range(len(self.directions)):
            for j in range(len(values)):
                previous[j] = values[j]
            present = self.log_density_at(k, 0.0)
            if uniform(self.stream) < PLAIN_STEPS:  # which also serve far from the mode
                accepted = self.accepts_step(k, self.log_density_at(k, self.draw_step(k)) - present)
            else:
                accepted = self.accepts(self._jump(k, present))
            if not (accepted and self.passes_avoidance()):
                self.log_density_at(k, 0.0)

    @step
    def _jump(self, k: int, present: float) -> float:
        """Propose a jump, taking the curvature along the direction as 1. Returns its log ratio."""
        slope, noise = (self.log_density_at(k, NUDGE) - present) / NUDGE, normal(self.stream)
        spread = math.sqrt(1 - OVERSHOOT**2)
        size = (1 + OVERSHOOT) * slope + spread * noise
        nudged, latest = self.log_density_at(k, size + NUDGE), self.log_density_at(k, size)
        noise_back = (size + (1 + OVERSHOOT) * (nudged - latest) / NUDGE) / spread
        return latest - present + (noise**2 - noise_back**2) / 2


class WalkDispersal(WalkVitalRates):
    """The sites that a mover passed over move with the scale."""

    name = "dispersal"
    missed: MissedSteps
    settling: Settling

    @virtual
    def log_density(self) -> float:
        return self.lives.update_rates() + self.missed.log_density()

    @virtual
    def passes_avoidance(self) -> bool:
        present = self.settling.log_density()
        if self.settling.recount(True) - present > math.log(uniform(self.stream)):
            return True
        self.log_density_at(0, 0.0)
        self.settling.recount(True)
        return False

    @virtual
    def apply(self) -> None:
        self.missed.draw()
        self.take_jumps()
