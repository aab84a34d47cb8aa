"""Carrying b from one range to another, where many animals tie it to their centres.

Given the centres, the pairs between two ranges all but forbid a change of b. Annealing the centres
along the way (Neal 1996) makes it possible, in about as many sweeps as that log ratio's variance.
"""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.animals import Animals, copy_rows
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.moves.centres import NormalShift
from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.process.neighbours import count_within
from strauss_scr.kernels.process.shifts import Shifts, locate, pairs_gained_at_two, shift_if
from strauss_scr.kernels.process.strauss import Avoidance
from strauss_scr.kernels.random import Stream, uniform
from strauss_scr.kernels.structs import Integers, Struct, Variable, virtual
from strauss_scr.kernels.tasks import Task, Tasks, together

SWEEPS_PER_VARIANCE = 0.3
COSTLY = 60  # sweeps in the average move, beyond which only every second draw makes one
RIDGE = (1.2, 2.1)  # the powers of b by which 1 - exp(-a / 2) may fall as b grows


@inline
def range_variance(n: int, area: float, a: float, b: float, to_a: float, to_b: float) -> float:
    """Guess the variance of the log ratio between two processes, alike both ways.

    The root of a pair's factor changes within the shorter range, and between the two ranges.
    """
    root, to_root = np.exp(-a / 2), np.exp(-to_a / 2)
    within = min(b, to_b) ** 2 * (root - to_root) ** 2
    between = abs(to_b**2 - b**2) * (1 - (root if b > to_b else to_root)) ** 2
    return 2 * n**2 * math.pi / area * (within + between)


class AnnealedPopulation(Struct):
    own: Avoidance
    shifts: NormalShift
    saved: Animals

    @step
    def carry(self, a: float, b: float, sweeps: int, backwards: bool) -> float:
        """Sweep the centres while a and b change. Returns the mean of the new a P_b less the old.

        Undoing a sweep takes the centres in the other order, so the caller tosses for `backwards`.
        """
        own, animals, proposed = self.own, self.own.animals, self.shifts.site.proposed
        n, grid, old_b2, b2 = animals.n, own.grid, np.float32(own.b**2), np.float32(b * b)
        copy_rows(animals, self.saved, n)
        own.suit_grid(max(own.b, b))
        gap = 0.0
        for j in range(n):
            if animals.population[j] == own.number:
                gap += a * (count_within(grid, animals.x[j], animals.y[j], b2) - 1) / 2
                gap -= own.a * (count_within(grid, animals.x[j], animals.y[j], old_b2) - 1) / 2
        gaps, own.pairs_known, old_a, new_a = gap, False, np.float32(own.a), np.float32(a)
        shifts = Shifts(animals.x, animals.y, proposed.x, proposed.y)
        for sweep in range(sweeps):
            way = np.float32((sweep + 1) / (sweeps + 1))
            self.shifts.propose(0, n)
            self.shifts.evaluate(n)
            locate(grid, shifts, n)
            for turn in range(n):
                i = np.uint32(n - 1 - turn if backwards else turn)
                if animals.population[i] != own.number:
                    proposed.log_ratio[i] = -math.inf
                    continue
                before, after = pairs_gained_at_two(grid, shifts, i, old_b2, b2)
                repulsion = old_a * np.float32(before)
                extra = new_a * np.float32(after) - repulsion
                proposed.log_ratio[i] -= repulsion + way * extra
                accepted = proposed.log_ratio[i] > proposed.log_u[i]
                shift_if(grid, shifts, i, accepted)
                gap += extra * accepted
            self.shifts.keep_accepted(n)
            gaps += gap
        return gaps / (sweeps + 1)


class Destination(Struct):
    """Where a and b are being carried, and how."""

    a: Variable[float]
    b: Variable[float]
    sweeps: Variable[int]
    backwards: Variable[bool]


class AnnealedSurvey(Task):
    """The populations of one survey, which share their rows and so are carried in turn."""

    populations: tuple[AnnealedPopulation, ...]
    to: Destination
    gap: Variable[float]

    @virtual
    def run(self) -> None:
        self.gap = 0.0
        for population in self.populations:
            self.gap += population.carry(self.to.a, self.to.b, self.to.sweeps, self.to.backwards)


class AnnealRange(Move):
    """One move to another range, for populations that share a and b."""

    name = "range: annealed"
    group: tuple[AnnealedPopulation, ...]
    surveys: tuple[AnnealedSurvey, ...]
    carrying: Tasks
    to: Destination
    most_sweeps: int
    longest_step: int  # in ranges
    visits: Integers  # by range, since the last tuning
    sweeps_run: Variable[int]  # since then too

    def __init__(
        self, stream: Stream, group: Sequence[AnnealedPopulation], threads: int, **fields: Any
    ) -> None:
        super().__init__(stream, group=group, to=Destination(), **fields)
        by_survey = groupby(group, lambda member: member.own.animals)
        self.surveys = tuple(AnnealedSurvey(populations=own, to=self.to) for _, own in by_survey)
        self.carrying = together(self.surveys, threads)
        self.visits = np.zeros(len(group[0].own.table.ranges), np.int32)
        self.longest_step = len(self.visits) - 1

    def tune(self, draws: NDArray) -> None:
        self.longest_step = max(int(np.ptp(np.flatnonzero(self.visits))), 2)
        self.interval = 2 if self.sweeps_run > COSTLY * self.visits.sum() else 1
        self.visits[:], self.sweeps_run = 0, 0

    @virtual
    def apply(self) -> None:
        first, table = self.group[0].own, self.group[0].own.table
        self.visits[first.range_index] += 1
        # A far range takes little more annealing than the next, so long steps are offered too.
        steps = int((self.longest_step + 1) ** uniform(self.stream))
        k = first.range_index + (steps if uniform(self.stream) < 0.5 else -steps)
        if not 0 <= k < first.range_prior.count():
            return
        b, power = table.ranges[k], RIDGE[0] + (RIDGE[1] - RIDGE[0]) * uniform(self.stream)
        loss = -np.expm1(-first.a / 2) * (first.b / b) ** power
        if loss >= -np.expm1(-table.max_strength / 2):
            return
        a, variance = -2 * np.log1p(-loss), 0.0
        log_ratio = power * np.log(first.b / b) + (a - first.a) / 2  # the Jacobian
        for member in self.group:
            own, area = member.own, member.shifts.site.process.window.area
            variance += range_variance(own.abundance.points, area, own.a, own.b, a, b)
        self.to.a, self.to.b, self.to.backwards = a, b, uniform(self.stream) < 0.5
        self.to.sweeps = min(int(SWEEPS_PER_VARIANCE * variance), self.most_sweeps)
        self.sweeps_run += self.to.sweeps
        self.carrying.run()
        for survey in self.surveys:
            log_ratio -= survey.gap
        for member in self.group:
            own, n = member.own, member.own.abundance.points
            log_ratio += own.table.log_constant(n, own.a, own.range_index)
            log_ratio -= own.table.log_constant(n, a, k)
        if self.accepts(log_ratio):
            for member in self.group:
                member.own.adopt(a, k)
            return
        # Last first, since populations of one survey saved the same rows in turn.
        for index in range(len(self.group) - 1, -1, -1):
            member = self.group[index]
            copy_rows(member.saved, member.own.animals, member.own.animals.n)
            member.shifts.site.process.recount()
