"""The Strauss process: given n, a population's centres have density exp(-a P_b) / c_n(a, b)."""

import numpy as np

from strauss_scr.kernels.animals import Animals
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.process.constants import ConstantTable
from strauss_scr.kernels.process.independent import Abundance, PointProcess
from strauss_scr.kernels.process.neighbours import (
    AdjustableGrid,
    clear,
    count_within,
    insert,
    remove,
)
from strauss_scr.kernels.process.pair_counts import PairCounter
from strauss_scr.kernels.process.range_prior import RangePrior
from strauss_scr.kernels.process.shifts import Shifts, locate, pairs_gained, shift_if
from strauss_scr.kernels.structs import Doubles, Struct, Variable, virtual

NEARBY = 48  # values of n each way, for which the constants' growth is worked out at once


class Avoidance(Struct):
    """How the animals of one population keep apart. They ignore those of any other."""

    a: Variable[float]
    b: Variable[float]
    range_index: Variable[int]
    animals: Animals
    number: int  # of the population among them
    abundance: Abundance
    fewest: int  # the animals that are known to be in it
    grid: AdjustableGrid
    table: ConstantTable
    range_prior: RangePrior
    member: int  # its number there
    log_growth: Doubles  # by n: log(c_(n+1) / (|D| c_n)) at the present a and b
    growth_start: Variable[int]  # the n for which that has been worked out
    growth_stop: Variable[int]
    pairs: Doubles  # P_b for each of the table's ranges that leaves room for the centres
    pairs_known: Variable[bool]
    counters: tuple[PairCounter, ...]  # by the last such range

    @step
    def adopt(self, a: float, k: int) -> None:
        """Take a strength and the k-th range."""
        self.a, self.b, self.range_index = a, self.table.ranges[k], k
        self.growth_stop = 0
        self.suit_grid(self.b)

    @inline
    def log_growth_at(self, n: int) -> float:
        if not self.growth_start <= n < self.growth_stop:
            self._fill_growth_about(n)
        return self.log_growth[n] - self.range_prior.log_growth(self.member, n, self.range_index)

    @step
    def _fill_growth_about(self, n: int) -> None:
        start, stop = max(n - NEARBY, 0), min(n + NEARBY, len(self.log_growth))
        self.table.fill_growth(self.a, self.range_index, start, self.log_growth[start:stop])
        self.growth_start, self.growth_stop = start, stop

    @inline
    def keep_growth(self) -> None:
        """Take `log_growth` as a method without a table has set it, for every n."""
        self.growth_start, self.growth_stop = 0, len(self.log_growth)

    @step
    def suit_grid(self, b: float) -> None:
        """Make the grid as quick as it can be for ranges up to b."""
        animals = self.animals
        if self.grid.suit(b):
            clear(self.grid)
            for i in range(animals.n):
                if animals.population[i] == self.number:
                    insert(self.grid, i, animals.x[i], animals.y[i])

    @step
    def count_pairs(self) -> None:
        """Bring `pairs` up to date."""
        if self.pairs_known:
            return
        roomy = self.range_prior.roomy[self.member, self.abundance.points]
        counter, squares = self.counters[roomy - 1], self.table.squares
        counter.count(self.animals, self.number, squares, self.pairs[:roomy])
        self.pairs_known = True

    @inline
    def gain_pairs(self, change: int) -> None:
        """Keep the count of pairs at b up to date. That is enough if there is only one range."""
        self.pairs[0] += change
        self.pairs_known &= len(self.pairs) == 1

    @inline
    def neighbours(self, row: int) -> int:
        x, y, b2 = self.animals.x[row], self.animals.y[row], self.table.squares[0]
        return count_within(self.grid, x, y, b2) - 1 if self.pairs_known else 0

    @inline
    def log_density(self, a: float, k: int) -> float:
        """Find the log of the paper's equation (2), plus n log|D|. Follows `count_pairs`."""
        return -a * self.pairs[k] - self.table.log_constant(self.abundance.points, a, k)


class StraussProcess(PointProcess):
    avoidances: tuple[Avoidance, ...]  # by population

    @virtual
    def log_conditional(self, rows: Animals, row: int, member: bool) -> float:
        own = self.avoidances[int(rows.population[row])]
        close = count_within(own.grid, rows.x[row], rows.y[row], np.float32(own.b**2)) - member
        return -own.a * close - own.log_growth_at(own.abundance.points - member)

    @virtual
    def shift(self, proposed: Animals, n: int) -> None:
        shifts = Shifts(self.animals.x, self.animals.y, proposed.x, proposed.y)
        for own in self.avoidances:
            a, b2, grid, change = np.float32(own.a), np.float32(own.b**2), own.grid, 0
            locate(grid, shifts, n)
            for i in range(n):
                if proposed.population[i] == np.float32(own.number):
                    gained = pairs_gained(grid, shifts, i, b2)
                    proposed.log_ratio[i] -= a * np.float32(gained)
                    accepted = proposed.log_ratio[i] > proposed.log_u[i]
                    shift_if(grid, shifts, i, accepted)
                    change += gained * accepted
            own.gain_pairs(change)

    @virtual
    def add(self, row: int) -> None:
        own = self.avoidances[int(self.animals.population[row])]
        insert(own.grid, row, self.animals.x[row], self.animals.y[row])
        own.abundance.grow(1)
        own.gain_pairs(own.neighbours(row))

    @virtual
    def remove(self, row: int) -> None:
        own = self.avoidances[int(self.animals.population[row])]
        own.gain_pairs(-own.neighbours(row))
        remove(own.grid, row)
        own.abundance.grow(-1)

    @virtual
    def forget(self) -> None:
        for own in self.avoidances:
            own.grid.suit(own.b)
            clear(own.grid)
            own.abundance.grow(-own.abundance.points)
            own.growth_stop, own.pairs_known = 0, False
