"""Switching avoidance on and off."""

import math

import numpy as np

from strauss_scr.kernels.jit import step
from strauss_scr.kernels.moves.interaction import DrawInteraction
from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.process.independent import PointProcess
from strauss_scr.kernels.process.strauss import Avoidance
from strauss_scr.kernels.random import integer, uniform
from strauss_scr.kernels.structs import Doubles, Struct, Variable, virtual


class Sharing(Struct):
    group: tuple[Avoidance, ...]  # the populations that have one b


class SwitchAvoidance(Move):
    """Offer a = 0 in place of the present strengths, or else a draw from their conditional.

    Without avoidance b means nothing, so other moves sum it out, and it is drawn here afresh.
    """

    name = "avoidance"
    strengths: tuple[DrawInteraction, ...]  # one for each a
    ranges: tuple[Sharing, ...]
    processes: tuple[PointProcess, ...]
    families: Doubles  # their SD, if the model has one. Animals in families do not keep apart
    log_prior_odds: float  # against independent centres
    log_odds: Variable[float]  # of avoidance, given the centres
    offered: Doubles  # room for an a and the number of a range, for each of the `strengths`

    @virtual
    def apply(self) -> None:
        adding, self.log_odds = self.ranges[0].group[0].a == 0, -math.inf
        if adding:
            self._draw_ranges()
        if len(self.families) and self.families[0]:
            return
        log_ratio = self.log_odds = self.log_prior_odds
        for g, move in enumerate(self.strengths):
            first, mass = move.group[0], move.set_masses()
            log_factor = -move.log_density_a0 - np.log(move.table.max_strength)
            a, k = first.a, first.range_index if move.joint else 0
            if adding:
                a, k = move.above(mass * uniform(self.stream))
            self.offered[2 * g], self.offered[2 * g + 1] = a * adding, k
            self.log_odds += log_factor
            log_ratio += np.log(mass / move.ranges() / move.table.max_strength)
            log_ratio -= move.log_step(a, k)
            for own in move.group:
                log_ratio += own.log_density(a, k if move.joint else own.range_index)
        if self.accepts(log_ratio if adding else -log_ratio):
            self._adopt()

    @step
    def _draw_ranges(self) -> None:
        for sharing in self.ranges:
            k = integer(self.stream, 0, sharing.group[0].range_prior.count())
            for own in sharing.group:
                own.b, own.range_index, own.pairs_known = own.table.ranges[k], k, False

    @step
    def _adopt(self) -> None:
        for g, move in enumerate(self.strengths):
            for own in move.group:
                own.a = self.offered[2 * g]
                if move.joint:
                    own.range_index = int(self.offered[2 * g + 1])
                    own.b = own.table.ranges[own.range_index]
        for process in self.processes:
            process.recount()
