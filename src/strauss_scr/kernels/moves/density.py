"""Walks of the effects on density: those between populations, and those of thinning by habitat."""

import numpy as np

from strauss_scr.kernels.elementary import exp, least
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.moves.reweighting import WalkWeights
from strauss_scr.kernels.moves.walks import Walk
from strauss_scr.kernels.process.independent import Abundance
from strauss_scr.kernels.simd import WIDTH, Vector, fma, load, smallest, splat, total
from strauss_scr.kernels.site import Site
from strauss_scr.kernels.structs import Doubles, Doubles2, Floats2, virtual


class WalkDensity(Walk):
    """The populations of one pool have Poisson sizes, whose means are log-linear in the effects."""

    name = "density effects"
    populations: tuple[Abundance, ...]
    log_area: Doubles
    multipliers: Doubles2  # (populations, effects)

    @step
    def set_shares(self, effects: Doubles) -> float:
        """Set each population's share of the pool. Returns the log chance of the present split."""
        whole, log_chance = 0.0, 0.0
        for p, own in enumerate(self.populations):
            own.log_share = self.log_area[p]
            for k in range(len(effects)):
                own.log_share += self.multipliers[p, k] * effects[k]
            whole += np.exp(own.log_share)
        for own in self.populations:
            own.log_share -= np.log(whole)
            log_chance += own.points * own.log_share
        return log_chance

    @virtual
    def log_gain(self, k: int) -> float:
        return -self.set_shares(self.previous) + self.set_shares(self.coefficients.values)

    @virtual
    def finish(self, accepted: bool) -> None:
        if not accepted:
            self.set_shares(self.coefficients.values)


class WalkThinning(WalkWeights):
    name = "habitat effects"
    # These two are empty unless the thinning is log-linear.
    extremes: Floats2  # (p, some): among these values is the best habitat, whatever beta is
    probes: Floats2  # (p, some): the values at even points of all the populations' ground
    power: float  # the first shape of pi1's prior

    @step
    def set_intercept(self, beta: Doubles) -> float:
        """Set the intercept at which the best habitat is never empty.

        Returns the log of the share of points that are inhabited. As a prior, that turns the
        prior of the number of points into the same one for the number of animals.
        """
        lowest, kept = splat(np.inf), splat(0.0)
        for i in range(0, self.extremes.shape[1], WIDTH):
            lowest = least(lowest, 0.0 - _scores(self.extremes, beta, i))
        beta[0] = smallest(lowest)
        for i in range(0, self.probes.shape[1], WIDTH):
            kept += exp(_scores(self.probes, beta, i) + beta[0])
        return np.log(total(kept) / self.probes.shape[1]) * self.power

    @inline
    def other_gain(self) -> float:
        if not len(self.probes):
            return 0.0
        return self.set_intercept(self.coefficients.values) - self.set_intercept(self.previous)

    @inline
    def reweight(self, site: Site) -> None:
        site.process.surface.score(site.proposed, 0, site.animals.n)
        site.weigh(site.proposed, 0, site.animals.n)


@inline
def _scores(values: Floats2, beta: Doubles, i: int) -> Vector:
    """Find X beta, without the intercept, for a block of values."""
    score = splat(0.0)
    for k in range(len(values)):
        score = fma(load(values[k], i), beta[k + 1], score)
    return score
