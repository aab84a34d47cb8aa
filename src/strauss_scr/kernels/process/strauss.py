"""The Strauss process: given n, a population's centres have density exp(-a P_b) / c_n(a, b)."""

import math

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
from strauss_scr.kernels.process.shifts import Shifts, locate, pairs_gained, shift_if
from strauss_scr.kernels.structs import Doubles, Struct, Variable, virtual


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
    log_growth: Doubles  # by n: log(c_(n+1) / (|D| c_n)) at the present a and b
    pairs: Doubles  # P_b for each of the table's ranges
    pairs_known: Variable[bool]
    counter: PairCounter

    @step
    def adopt(self, a: float, k: int) -> None:
        """Take a strength and the k-th range."""
        self.a, self.b, self.range_index = a, self.table.ranges[k], k
        self.table.fill_growth(a, k, self.fewest, self.log_growth)
        self.suit_grid(self.b)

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
        self.counter.count(self.animals, self.number, self.table.squares, self.pairs)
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
        return -own.a * close - own.log_growth[own.abundance.points - member]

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
            own.grid.suit(math.inf)
            clear(own.grid)
            own.abundance.grow(-own.abundance.points)
            own.table.fill_growth(own.a, own.range_index, own.fewest, own.log_growth)
            own.pairs_known = False
