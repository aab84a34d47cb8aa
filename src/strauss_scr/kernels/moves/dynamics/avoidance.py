"""Moves of a and b in an open population, and of the latent sites and order of settling."""

import math
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from strauss_scr.kernels.jit import step
from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.moves.walks import Steps
from strauss_scr.kernels.process.dynamics.demography import RANGE, STRENGTH
from strauss_scr.kernels.process.dynamics.settling import AvoidingSettling, Settling, copy_sites
from strauss_scr.kernels.random import Stream, uniform
from strauss_scr.kernels.structs import Doubles, Floats2, Variable, virtual

REORDERED = 0.15  # the share of the animals that are offered another turn
STRENGTH_STEPS = 3
NODES = 24
NEGLIGIBLE = 25.0  # a fall in the log density of a, beyond which no more nodes are needed


class RedrawSettling(Move):
    """Offer each animal other sites to have passed over, and some of them another turn."""

    name = "settling"
    settling: AvoidingSettling
    saved: Floats2  # (4, SITES)

    @virtual
    def apply(self) -> None:
        lives = self.settling.lives
        for t in range(len(lives.periods)):
            for i in lives.members[t, : lives.size(t)]:
                self._redraw_sites(i)
                if uniform(self.stream) < REORDERED:
                    self._redraw_turn(i)

    @step
    def _redraw_sites(self, i: int) -> None:
        settling = self.settling
        for k in range(len(self.saved)):
            copy_sites(settling.draws[k, i], self.saved[k])
        settling.lives.candidates_drawn[i] = 0  # so that the other role's are drawn afresh too
        settling.draw_sites(i, settling.role(i))
        if not self.accepts(settling.choose_again(i)):
            for k in range(len(self.saved)):
                copy_sites(self.saved[k], settling.draws[k, i])
            settling.choose_again(i)

    @step
    def _redraw_turn(self, i: int) -> None:
        settling = self.settling
        old, settling.luck[i] = settling.luck[i], uniform(self.stream)
        settling.lives.note_change(i)
        if not self.accepts(settling.update()):
            settling.luck[i] = old
            settling.lives.note_change(i)
            settling.update()


class WalkSettlingStrength(Steps):
    name = "strength"
    settling: AvoidingSettling
    max_strength: float
    longest: float  # of the ranges

    @virtual
    def apply(self) -> None:
        interaction, present = self.settling.lives.interaction, self.settling.log_density()
        first = interaction[STRENGTH]
        for _ in range(STRENGTH_STEPS if first else 0):
            # As for the Strauss process, steps of 1 / b in exp(-a / 2) suit any a and b.
            old, log_ratio, latest = interaction[STRENGTH], -math.inf, 0.0
            root = np.exp(-old / 2) + self.draw_step(0) * self.longest / interaction[RANGE]
            a = -2 * np.log(root) if root > 0 else math.inf
            if 0 <= a < self.max_strength:
                latest = self.settling.reweigh(a, False)
                log_ratio = latest - present + (a - old) / 2
            if self.accepts_step(0, log_ratio):
                interaction[STRENGTH], present = a, latest
        if interaction[STRENGTH] != first:
            self.settling.reweigh(interaction[STRENGTH], True)


class SwitchSettling(Move):
    """Offer a = 0 in place of the present strength, or else one that is most often slight."""

    name = "avoidance"
    settling: AvoidingSettling
    max_strength: float
    log_prior_odds: float

    @virtual
    def apply(self) -> None:
        interaction = self.settling.lives.interaction
        for _ in range(STRENGTH_STEPS):
            adding = interaction[STRENGTH] == 0
            a = self.max_strength * uniform(self.stream) ** 3 if adding else interaction[STRENGTH]
            log_ratio = self.log_prior_odds + self.settling.reweigh(a, False)
            log_ratio += np.log(3) + 2 / 3 * np.log(a / self.max_strength)
            if self.accepts(log_ratio if adding else -log_ratio):
                interaction[STRENGTH] = a * adding
                self.settling.reweigh(interaction[STRENGTH], True)


class WalkSettlingRange(Steps):
    """Steps of b, which is also the distance within which `neighbours` are counted."""

    name = "range"
    settling: Settling
    shortest: float
    longest: float

    @step
    def _of_rates(self) -> float:
        lives = self.settling.lives
        if not lives.crowded:
            return 0.0
        lives.count_neighbours()
        lives.update_rates()
        return lives.log_turnover()

    @virtual
    def apply(self) -> None:
        interaction = self.settling.lives.interaction
        old = interaction[RANGE]
        b = old + self.draw_step(0) / (1.2 - np.exp(-interaction[STRENGTH] / 2))
        if not self.shortest <= b <= self.longest:
            self.accepts_step(0, -math.inf)
            return
        present, interaction[RANGE] = self._of_rates() + self.settling.log_density(), b
        if self.accepts_step(0, self._of_rates() + self.settling.recount(False) - present):
            self.settling.recount(True)
        else:
            interaction[RANGE] = old
            self._of_rates()


class MeasureEvidence(Move):
    """Find log p(a = 0 | all else), for the Savage-Dickey Bayes factor. It changes nothing."""

    settling: AvoidingSettling
    nodes: Doubles
    weights: Doubles
    log_density_a0: Variable[float]

    def __init__(self, stream: Stream, max_strength: float, **fields: Any) -> None:
        roots, weights = legendre.leggauss(NODES)  # in the root of a, so that many lie near 0
        super().__init__(stream, nodes=max_strength * ((roots + 1) / 2) ** 2, **fields)
        self.weights = max_strength * weights * (roots + 1) / 2

    @virtual
    def apply(self) -> None:
        # At a = 0 every preference is 1. The log density is concave in a.
        peak = mass = 0.0
        for k, a in enumerate(self.nodes):
            value = self.settling.reweigh(a, False)
            if value > peak:
                peak, mass = value, mass * np.exp(peak - value)
            mass += self.weights[k] * np.exp(value - peak)
            if value < peak - NEGLIGIBLE:
                break
        self.log_density_a0 = -peak - np.log(mass)
