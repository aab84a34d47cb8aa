"""The exchange algorithm (Murray, Ghahramani and MacKay 2006), which needs no constant.

Rough constants guide the proposals: their errors cost time, and leave the posterior as it is.
"""

import numpy as np

from strauss_scr.kernels.animals import Animals, copy_rows
from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.moves.auxiliary import Auxiliary
from strauss_scr.kernels.moves.births import BirthsAndDeaths
from strauss_scr.kernels.moves.interaction import DrawInteraction
from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.moves.process_walk import FIRST_BETA, ProcessWalk
from strauss_scr.kernels.process.simulation import StraussParameters
from strauss_scr.kernels.random import uniform
from strauss_scr.kernels.structs import virtual

MEMORY_LEFT = 0.1  # the chance that the inner chain leaves a point where it was
# Points in the best habitat move least and say most about beta, so memory of them misleads most.
MEMORY_LEFT_FOR_BETA = 0.01
LONGER = 24  # a long run of births and deaths costs little beside its inner chain


class ExchangeWalk(ProcessWalk):
    """Short steps under the exchange algorithm, which work however rough the constants are."""

    name = "process: exchange walk"
    auxiliary: Auxiliary

    @inline
    def log_density_ratio(self, new: StraussParameters, k: int) -> float:
        memory = MEMORY_LEFT if k < FIRST_BETA else MEMORY_LEFT_FOR_BETA
        return self.auxiliary.log_density_ratio(new, memory)


class ExchangeInteraction(DrawInteraction):
    """Propose a and b from their conditional distribution under the rough constants."""

    name = "strength and range: exchange"
    auxiliary: Auxiliary
    range_width: float  # about each of the table's ranges if b is continuous, and otherwise 0

    @virtual
    def apply(self) -> None:
        own, old = self.group[0], self.auxiliary.process.parameters()
        old_k = self.table.nearest_range(old.b)
        a, k = self.propose(old.a, old_k)
        b = self.table.ranges[k] + (uniform(self.stream) - 0.5) * self.range_width
        new = StraussParameters(old.n, a, b, old.beta)
        log_ratio = self.log_step(old.a, old_k) - self.log_step(a, k)
        if self.accepts(log_ratio + self.auxiliary.log_density_ratio(new, MEMORY_LEFT)):
            own.a, own.b = a, b


class ExchangePopulation(Move):
    """Run births and deaths under the rough constants, then accept or undo the whole run.

    The run is reversible for the rough posterior, so only the constants' error enters the ratio.
    """

    name = "number of points: exchange"
    auxiliary: Auxiliary
    births: BirthsAndDeaths
    saved: Animals

    @virtual
    def apply(self) -> None:
        process, auxiliary = self.auxiliary.process, self.auxiliary
        own, animals, before = process.own, process.site.animals, process.site.animals.n
        copy_rows(animals, self.saved, before)
        own.table.fill_growth(own.a, own.table.nearest_range(own.b), 0, own.log_growth)
        log_mean = np.log(auxiliary.habitat_moments(process.beta.values)[0])
        for n in range(len(own.log_growth)):
            own.log_growth[n] += log_mean
        own.keep_growth()
        # Some runs are short, so that n still moves where the constants are poor.
        self.births.run(1 + int(LONGER * self.births.length * uniform(self.stream) ** 2))
        if animals.n == before:
            return
        auxiliary.draw(process.parameters(), MEMORY_LEFT)
        log_ratio = auxiliary.log_constant_ratio(process.parameters(), before)
        for n in range(min(before, animals.n), max(before, animals.n)):
            log_ratio += own.log_growth[n] if animals.n > before else -own.log_growth[n]
        if not self.accepts(log_ratio):
            animals.n = before
            copy_rows(self.saved, animals, before)
            process.site.process.recount()
