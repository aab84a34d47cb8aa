"""Walks of survival, recruitment and dispersal."""

import numpy as np

from strauss_scr.kernels.jit import step
from strauss_scr.kernels.moves.dynamics.tallies import LifeTallies
from strauss_scr.kernels.moves.walks import Walk
from strauss_scr.kernels.process.dynamics.settling import Settling
from strauss_scr.kernels.random import normal, uniform
from strauss_scr.kernels.structs import virtual

PLAIN_STEPS = 0.15  # the share of the proposals that are random-walk steps
OVERSHOOT = 0.8  # of a jump, as a share of the distance to the mode
NUDGE = 0.01  # for measuring a slope


class WalkVitalRates(Walk):
    """Steps of the coefficients of survival and recruitment, or else of dispersal.

    The unseen lives hold these close to their present values. So most steps jump to the far side
    of the conditional mode (Adler 1981), from where the lives must follow.
    """

    tallies: LifeTallies
    settling: Settling

    @step
    def log_density_at(self, k: int, size: float) -> float:
        """Move the coefficients from `previous` along a direction. Avoidance is left out."""
        values, absent = self.coefficients.values, self.coefficients.absent
        for j, start in enumerate(self.previous):
            values[j] = start + size * self.directions[k, j] * (start != absent[j])
        return self.tallies.log_density() + self.coefficients.log_prior(values)

    @virtual
    def log_gain(self, k: int) -> float:
        values, gain = self.coefficients.values, 0.0
        for sign in (1, -1):
            gain += sign * self.tallies.log_density()
            for j in range(len(values)):
                values[j], self.previous[j] = self.previous[j], values[j]
        return gain

    @step
    def _recount(self) -> float:
        self.tallies.lives.update_rates()
        return self.settling.recount(True)

    @step
    def passes_avoidance(self) -> bool:
        """Decide again on a change of dispersal, since it moves the sites that were passed over."""
        if not self.tallies.with_steps:
            return True
        present = self.settling.log_density()
        if self._recount() - present > np.log(uniform(self.stream)):
            return True
        self.log_density_at(0, 0.0)
        self._recount()
        return False

    @virtual
    def apply(self) -> None:
        self.tallies.gather()
        for k in range(len(self.directions)):
            if not self.coefficients.is_present(self.leading[k]):
                continue
            self.remember()
            present = self.log_density_at(k, 0.0)
            if uniform(self.stream) < PLAIN_STEPS:  # which also serve far from the mode
                accepted = self.accepts_step(k, self.log_density_at(k, self.draw_step(k)) - present)
            else:
                accepted = self.accepts(self._jump(k, present))
            if not (accepted and self.passes_avoidance()):
                self.log_density_at(k, 0.0)
        for switch in self.switches:
            switch.apply()
        self.tallies.lives.update_rates()

    @step
    def _jump(self, k: int, present: float) -> float:
        """Propose a jump, taking the curvature along the direction as 1. Returns its log ratio."""
        slope, noise = (self.log_density_at(k, NUDGE) - present) / NUDGE, normal(self.stream)
        spread = np.sqrt(1 - OVERSHOOT**2)
        size = (1 + OVERSHOOT) * slope + spread * noise
        nudged, latest = self.log_density_at(k, size + NUDGE), self.log_density_at(k, size)
        noise_back = (size + (1 + OVERSHOOT) * (nudged - latest) / NUDGE) / spread
        return latest - present + (noise**2 - noise_back**2) / 2
