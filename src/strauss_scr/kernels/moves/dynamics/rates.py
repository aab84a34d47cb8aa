"""Walks of survival, recruitment, dispersal and the effects of habitat."""

from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.moves.walks import Walk
from strauss_scr.kernels.process.dynamics.demography import LOG_SCALE, SCALE, Demography
from strauss_scr.kernels.process.dynamics.dispersal import STATIC
from strauss_scr.kernels.process.dynamics.residences import NONE
from strauss_scr.kernels.process.dynamics.settling import NEWCOMER, Settling
from strauss_scr.kernels.process.surface import linear_predictor
from strauss_scr.kernels.process.window import contains
from strauss_scr.kernels.simd import WIDTH
from strauss_scr.kernels.structs import Doubles2, Floats3, Struct, Variable, virtual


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
    """Steps of the coefficients of survival and recruitment."""

    name = "survival and recruitment"
    lives: Demography
    present: Variable[float]  # the log density at `previous`
    latest: Variable[float]

    @inline
    def log_density(self) -> float:
        return self.lives.update_rates()

    @virtual
    def log_gain(self, k: int) -> float:
        self.latest = self.log_density()
        return self.latest - self.present

    @virtual
    def finish(self, accepted: bool) -> None:
        if accepted:
            self.present = self.latest

    @virtual
    def apply(self) -> None:
        self.present = self.lives.update_rates()
        self.take_steps()
        if self.present != self.latest:
            self.lives.update_rates()


class WalkDispersal(WalkVitalRates):
    """The sites that a mover passed over move with the scale."""

    name = "dispersal"
    missed: MissedSteps
    settling: Settling

    @inline
    def log_density(self) -> float:
        return self.lives.update_rates() + self.missed.log_density() + self.settling.recount(False)

    @virtual
    def apply(self) -> None:
        self.missed.draw()
        self.present = self.lives.update_rates() + self.missed.log_density()
        self.present += self.settling.log_density()
        accepted = self.accepted
        self.take_steps()
        if self.present != self.latest:
            self.lives.update_rates()
        if self.accepted > accepted:
            self.settling.recount(True)


class WalkHabitat(Walk):
    """Steps of beta by the exchange algorithm, since as many fresh sites can be drawn exactly."""

    name = "habitat effects"
    lives: Demography
    passed_over: Floats3  # `AvoidingSettling.draws`, or empty without avoidance

    @inline
    def _gain_at(self, x: float, y: float) -> float:
        habitat = self.lives.sites.habitat
        return linear_predictor(habitat, self.coefficients.values, x, y) - linear_predictor(
            habitat, self.previous, x, y
        )

    @virtual
    def log_gain(self, k: int) -> float:
        lives, gain, sites = self.lives, 0.0, WIDTH if len(self.passed_over) else 1
        lives.sites.update()
        for t in range(len(lives.sizes)):
            for i in lives.members[t, : lives.sizes[t]]:
                if lives.before[i] != NONE:
                    lives.candidates_drawn[i] &= ~(1 << NEWCOMER)  # they came from the old beta
                    continue
                gain += self._gain_at(lives.x[i], lives.y[i])
                for site in range(1, sites):
                    gain += self._gain_at(
                        self.passed_over[2, i, site], self.passed_over[3, i, site]
                    )
                for _ in range(sites):
                    x, y = lives.sites.draw()
                    gain -= self._gain_at(x, y)
        return gain

    @virtual
    def finish(self, accepted: bool) -> None:
        self.lives.sites.update()
