"""Steps of the effects of habitat on where newcomers settle."""

import numpy as np

from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.moves.walks import Walk
from strauss_scr.kernels.process.dynamics.demography import Demography
from strauss_scr.kernels.process.dynamics.residences import NONE
from strauss_scr.kernels.process.dynamics.settling import Settling, copy_sites
from strauss_scr.kernels.process.surface import linear_predictor
from strauss_scr.kernels.random import uniform
from strauss_scr.kernels.structs import Floats3, Variable, virtual
from strauss_scr.model.dynamics import CANDIDATES, NEWCOMER


class WalkHabitat(Walk):
    """Steps of beta by the exchange algorithm, since as many fresh sites can be drawn exactly.

    The sites that newcomers passed over would hold beta still. Each is the first that a rejection
    sampler accepted, so the step keeps that sampler's random numbers and lets the site change.
    """

    name = "habitat effects"
    lives: Demography
    settling: Settling
    passed_over: Floats3  # x and y, (2, residences, SITES); no residences without avoidance
    saved: Floats3
    previous_best: Variable[float]

    @inline
    def _old_score(self, x: float, y: float) -> float:
        return linear_predictor(self.lives.sites.habitat, self.previous, x, y)

    @virtual
    def log_gain(self, k: int) -> float:
        lives, sites, gain = self.lives, self.lives.sites, -self.settling.log_density()
        self.previous_best = sites.best
        sites.update()
        for t in range(len(lives.periods)):
            for i in lives.members[t, : lives.size(t)]:
                if lives.before[i] != NONE:
                    lives.candidates_drawn[i] &= ~(1 << NEWCOMER)  # they came from the old beta
                    continue
                (x, y), (own_x, own_y) = sites.draw(), lives.centre(i)
                gain += sites.score(own_x, own_y) - sites.score(x, y)
                gain -= self._old_score(own_x, own_y) - self._old_score(x, y)
                if self.passed_over.shape[1]:
                    self._follow(i)
        return gain + self.settling.recount(True)

    @step
    def _follow(self, i: int) -> None:
        xs, ys = self.passed_over[0, i], self.passed_over[1, i]
        copy_sites(xs, self.saved[0, i])
        copy_sites(ys, self.saved[1, i])
        for site in range(1, CANDIDATES):
            xs[site], ys[site] = self._new_site(xs[site], ys[site])

    @step
    def _new_site(self, x: float, y: float) -> tuple[float, float]:
        sites = self.lives.sites
        while True:  # through those that the old beta refused before this one
            (other_x, other_y), log_u = sites.draw_uniform(), np.log(uniform(self.stream))
            if log_u < self._old_score(other_x, other_y) - self.previous_best:
                break
            if log_u < sites.score(other_x, other_y) - sites.best:
                return other_x, other_y
        log_u = np.log(uniform(self.stream)) + self._old_score(x, y) - self.previous_best
        return (x, y) if log_u < sites.score(x, y) - sites.best else sites.draw()

    @virtual
    def finish(self, accepted: bool) -> None:
        lives = self.lives
        lives.sites.update()
        if accepted or not self.passed_over.shape[1]:
            return
        for t in range(len(lives.periods)):
            for i in lives.members[t, : lives.size(t)]:
                for axis in range(2 if lives.before[i] == NONE else 0):
                    copy_sites(self.saved[axis, i], self.passed_over[axis, i])
        self.settling.recount(True)
