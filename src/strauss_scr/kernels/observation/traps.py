"""The likelihood of captures at traps and cameras: the paper's equation (1), and the other forms.

With x an animal's total rate of capture on an occasion, that occasion contributes

    form        a miss       a capture in trap j, times its rate there, x_j
    LOGIT       1 / (1 + x)  1 / (1 + x)
    HAZARD      exp(-x)      (1 - exp(-x)) / x
    PROXIMITY   exp(-x)      exp(-x) (exp(x_j) - 1) / x_j
    COUNT       exp(-x)      exp(-x)

and presence is summed out of every period in which the animal was not seen.
"""

import math

from strauss_scr.kernels.animals import Animals
from strauss_scr.kernels.elementary import exp, log, log_saturation, squared_distance
from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.observation.curves import Curve, log_weight, typical_distance
from strauss_scr.kernels.observation.exposure import TrapExposure
from strauss_scr.kernels.observation.histories import CaptureGroups, TraitCodes
from strauss_scr.kernels.simd import (
    WIDTH,
    Vector,
    bits,
    fma,
    gather,
    load,
    splat,
    sqrt,
    store,
    where,
)
from strauss_scr.kernels.structs import Doubles, Floats, Variable, virtual

LOGIT, HAZARD, PROXIMITY, COUNT = range(4)
SMALL_CHANCE = 1e-7  # below which another factor could take a product out of range


class TrapModel(TrapExposure):
    form: int
    captures: CaptureGroups
    traits: TraitCodes
    shares: Doubles  # of each level of each trait
    pi2: Variable[float]
    hazards: Floats  # room for a block's, by group

    @virtual
    def update_parameters(self) -> float:
        self.rates.update()
        return 0.0

    @virtual
    def log_likelihood(self, animals: Animals, start: int, stop: int) -> None:
        groups, curve, pi2 = self.occasions, self.rates.curve(), self.pi2
        log_pi2 = math.log(pi2) if len(groups.seen) else 0.0
        for i in range(start, stop, WIDTH):
            value = self.set_hazards(animals, i) - self.total_hazard(0, i)
            if i < animals.caught:
                value = fma(load(groups.periods_seen, i), log_pi2, value)
                value += self._log_capture_rates(curve, animals, i)
            chance = splat(1.0)  # of the periods without a capture, since the last logarithm
            for t in range(len(groups.seen)):
                missed = exp(0.0 - self.total_hazard(t + 1, i))
                chance *= where(load(groups.unseen[t], i) > 0.0, fma(missed, pi2, 1 - pi2), 1.0)
                if t == len(groups.seen) - 1 or bits(chance < SMALL_CHANCE):
                    value, chance = value + log(chance), splat(1.0)
            store(animals.log_likelihood, i, value)

    @virtual
    def draw_traits(self, animals: Animals, start: int, stop: int) -> None:
        for i in range(start, stop if self.varies else start):
            animals.traits[i] = self.traits.draw(self.stream, self.shares, min(i, animals.caught))

    @virtual
    def scale(self, animals: Animals) -> None:
        spread = typical_distance(self.rates.curve())
        for i in range(0, animals.caught, WIDTH):
            precision = self._look_up(self.rates.precision, animals, i, self.captures.condition[0])
            store(animals.scale, i, spread / sqrt(precision))

    @inline
    def set_hazards(self, animals: Animals, i: int) -> Vector:
        """Put -log of each group's chance of a miss in `hazards`, for the block at i.

        Returns the hazard form's terms for the occasions with a capture.
        """
        groups, value = self.occasions, splat(0.0)
        parts = groups.parts if self.varies else 1
        for g in range(groups.most[i]):
            x = splat(0.0)
            for part in range(g * parts, (g + 1) * parts):
                rate = self._look_up(self.rates.rate, animals, i, groups.condition[part])
                x = fma(load(animals.exposure[part], i), rate, x)
            store(self.hazards, g * WIDTH, log(x + 1.0) if self.form == LOGIT else x)
            if self.form == HAZARD and i < animals.caught:
                value = fma(load(groups.caught[g], i), log_saturation(x), value)
        return value

    @inline
    def total_hazard(self, span: int, i: int) -> Vector:
        """Add up the hazards of the time known to be present (0), or of period `span`."""
        hazard = splat(0.0)
        for g in range(self.occasions.most[i]):
            missed = load(self.occasions.missed[span, g], i)
            hazard = fma(load(self.hazards, g * WIDTH), missed, hazard)
        return hazard

    @inline
    def _log_capture_rates(self, curve: Curve, animals: Animals, i: int) -> Vector:
        groups, rates, value = self.captures, self.rates, splat(0.0)
        x, y = load(animals.x, i), load(animals.y, i)
        for q in range(groups.most[i]):
            d2 = squared_distance(x, y, load(groups.x[q], i), load(groups.y[q], i))
            precision = self._look_up(rates.precision, animals, i, groups.condition[q])
            term = self._look_up(rates.log_rate, animals, i, groups.condition[q])
            if self.varies and len(rates.trap_rate):
                pattern = self._look_up(rates.design.trap_pattern, animals, i, groups.condition[q])
                slot = pattern + load(groups.slot[q], i)
                precision *= gather(rates.trap_precision, slot)
                term += log(gather(rates.trap_rate, slot))
            log_w = log_weight(curve, d2 + load(groups.spread[q], i), precision)
            if self.varies and self.misread:
                floor = self._look_up(rates.floor, animals, i, groups.condition[q])
                log_w = where(floor > 0.0, log(exp(log_w) + floor), log_w)
            term += log_w
            if self.form == PROXIMITY:
                rate = exp(term) * load(groups.effort[q], i)
                term += rate + log_saturation(rate)
            value = fma(term, load(groups.captures[q], i), value)
        return value


class ConstantTrapModel(TrapModel):
    """The same model, compiled for one lambda and one rho, as in the paper."""

    varies = False
