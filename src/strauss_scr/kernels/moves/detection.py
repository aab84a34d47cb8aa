"""The walk of the detection coefficients: rho, lambda, the shape, the sharing and all effects."""

import math

import numpy as np

from strauss_scr.kernels.animals import before, copy_rows, total_gain
from strauss_scr.kernels.elementary import log
from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.moves.walks import Walk
from strauss_scr.kernels.observation.curves import EXPONENTIAL_POWER, Curve, typical_distance
from strauss_scr.kernels.observation.rates import LAMBDA, RHO, SHAPE
from strauss_scr.kernels.process.window import contains
from strauss_scr.kernels.simd import WIDTH, fma, load, store, total, where
from strauss_scr.kernels.site import Site
from strauss_scr.kernels.structs import Doubles, Floats, Integers, Struct, virtual


class Stretch(Struct):
    """Lets caught animals' centres follow a change of rho, by scaling their offsets with it.

    A centre lies about rho from its captures, so given the centres rho can hardly move. Stretching
    (Papaspiliopoulos, Roberts and Skold 2007) undoes that tie. It suits independent centres only:
    for others it would change too many close pairs.
    """

    site: Site
    x: Floats  # by row, the mean place of capture; empty if no centre follows
    y: Floats
    follows: Floats  # 1 or 0

    @inline
    def apply(self) -> float:
        """Move the proposed centres. Returns the log Jacobian, and leaves its parts by row."""
        animals, proposed, log_jacobian = self.site.animals, self.site.proposed, 0.0
        self.site.observation.scale(proposed)
        for i in range(0, animals.caught, WIDTH):
            change = load(proposed.scale, i) / load(animals.scale, i) - 1.0
            change = where(animals.have_records(i), change * load(self.follows, i), 0.0)
            change = where(before(animals.caught, i), change, 0.0)
            x, y = load(animals.x, i), load(animals.y, i)
            store(proposed.x, i, fma(x - load(self.x, i), change, x))
            store(proposed.y, i, fma(y - load(self.y, i), change, y))
            store(proposed.log_ratio, i, log(change + 1.0) * 2.0)
            log_jacobian += total(load(proposed.log_ratio, i))
        for i in range(animals.caught):
            if not contains(self.site.process.window, proposed.x[i], proposed.y[i]):
                log_jacobian = -math.inf
        self.site.process.surface.score(proposed, 0, animals.caught)
        return log_jacobian


class WalkDetection(Walk):
    name = "detection"
    sites: tuple[Stretch, ...]
    exposing: Integers  # by coefficient: 1 if it changes the exposures
    power: bool  # whether the detection function has a power, kappa
    generalised: bool  # whether it is the generalised normal, whose rho need not follow kappa
    following: float  # from 0 to 1: how far rho and lambda follow its kappa
    summed: int  # the coefficient that is the SD of hidden scores which are summed out, or 0
    scores: Doubles
    searching: bool  # whether lambda is a search's, which counts the finds in a whole range

    @inline
    def _follow_kappa(self) -> None:
        """Shift rho and lambda so that the captures' spread and number stay. This keeps volume."""
        values = self.coefficients.values
        for kappa, sign in ((np.exp(values[SHAPE]), -1.0), (np.exp(self.previous[SHAPE]), 1.0)):
            log_spread = np.log(typical_distance(Curve(EXPONENTIAL_POWER, kappa)))
            share = sign * self.following
            values[RHO] += 0.0 if self.generalised else share * log_spread
            if not self.searching:
                values[LAMBDA] += share * (math.lgamma(2 / kappa) - np.log(kappa) - 2 * log_spread)

    @inline
    def _log_mean(self, sd: float) -> float:
        """Find the log of the mean factor that the scores give, apart from a constant."""
        factors = 0.0
        for score in self.scores:
            factors += np.exp(sd * score)
        return np.log(factors)

    @inline
    def _follow_scores(self) -> None:
        """Shift rho or lambda so that its mean among the captures stays. This keeps volume."""
        values = self.coefficients.values
        for sd, sign in ((values[self.summed], -1.0), (self.previous[self.summed], 1.0)):
            if self.exposing[self.summed]:
                values[RHO] += sign * self._log_mean(sd)
                values[LAMBDA] -= 0.0 if self.searching else 2 * sign * self._log_mean(sd)
            else:
                values[LAMBDA] += sign * (self._log_mean(2 * sd) - self._log_mean(sd))

    @virtual
    def log_gain(self, k: int) -> float:
        exposing, gain = False, 0.0
        if self.summed:
            self._follow_scores()
        if self.power and self.coefficients.values[SHAPE] != self.previous[SHAPE]:
            self._follow_kappa()
        for j in range(len(self.previous)):
            exposing |= self.exposing[j] > 0 and self.coefficients.values[j] != self.previous[j]
        for stretch in self.sites:
            site, n = stretch.site, stretch.site.animals.n
            copy_rows(site.animals, site.proposed, n)
            if exposing and len(stretch.x):
                site.observation.scale(site.animals)
            gain += site.observation.update_parameters()
            if exposing and len(stretch.x):
                gain += stretch.apply()
            if exposing:
                site.observation.expose(site.proposed, 0, n)
            site.reweight(site.proposed, 0, n)
            gain += total_gain(site.animals, site.proposed)
        return gain

    @virtual
    def finish(self, accepted: bool) -> None:
        for stretch in self.sites:
            if accepted:
                copy_rows(stretch.site.proposed, stretch.site.animals, stretch.site.animals.n)
            else:
                stretch.site.observation.update_parameters()
