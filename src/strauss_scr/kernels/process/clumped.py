"""Centres that gather in patches and families, by the tree of cells in `model/clumping.py`."""

import numpy as np

from strauss_scr.kernels.animals import GHOST, Animals
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.process.independent import PointProcess
from strauss_scr.kernels.structs import Doubles, Doubles2, Integers, virtual


class ClumpedProcess(PointProcess):
    """With the cells' shares summed out, only the number of centres in each cell matters."""

    sds: Doubles
    multipliers: Doubles2  # (levels, sds): a level's dispersion is these times the SDs' squares
    per_metre: float
    first_cell: Integers  # by level
    columns: Integers
    # By cell, level after level. The last is the whole domain.
    counts: Integers
    per_area: Doubles

    def overdispersion(self) -> float:
        return 1 + float(self.multipliers[-1] @ self.sds**2 * self.animals.n * self.per_area[-1])

    @inline
    def _cell(self, level: int, x: float, y: float) -> int:
        if level == len(self.columns):
            return len(self.counts) - 1
        row, column = int(y * self.per_metre) >> level, int(x * self.per_metre) >> level
        return self.first_cell[level] + row * self.columns[level] + column

    @inline
    def _count(self, x: float, y: float, change: int) -> None:
        for level in range(len(self.columns) + 1):
            self.counts[self._cell(level, x, y)] += change

    @inline
    def _attraction(self, sds: Doubles, x: float, y: float, member: bool) -> float:
        """Find a centre's density at a place, given all the others, over a uniform one's."""
        above = below = 1.0
        cell = self._cell(0, x, y)
        for level in range(len(self.columns)):
            spread, parent = 0.0, self._cell(level + 1, x, y)
            for k in range(len(sds)):
                spread += self.multipliers[level, k] * sds[k] ** 2
            above *= 1 + spread * (self.counts[cell] - member) * self.per_area[cell]
            below *= 1 + spread * (self.counts[parent] - member) * self.per_area[parent]
            cell = parent
        return above / below

    @step
    def log_density_ratio(self, sds: Doubles, other: Doubles) -> float:
        """Compare the centres' density under two values of the SDs, by taking them out in turn."""
        x, y, value = self.animals.x, self.animals.y, 0.0
        for i in range(self.animals.n):
            if self.animals.population[i] != GHOST:
                own = self._attraction(sds, x[i], y[i], True)
                value += np.log(own / self._attraction(other, x[i], y[i], True))
                self._count(x[i], y[i], -1)
        for i in range(self.animals.n):
            self._count(x[i], y[i], self.animals.population[i] != GHOST)
        return value

    @virtual
    def log_conditional(self, rows: Animals, row: int, member: bool) -> float:
        return np.log(self._attraction(self.sds, rows.x[row], rows.y[row], member))

    @virtual
    def shift(self, proposed: Animals, n: int) -> None:
        for i in range(n):
            if self.animals.population[i] == GHOST:
                continue
            x, y, to_x, to_y = self.animals.x[i], self.animals.y[i], proposed.x[i], proposed.y[i]
            self._count(x, y, -1)
            there = self._attraction(self.sds, to_x, to_y, False)
            proposed.log_ratio[i] += np.log(there / self._attraction(self.sds, x, y, False))
            if proposed.log_ratio[i] > proposed.log_u[i]:
                x, y = to_x, to_y
            self._count(x, y, 1)

    @virtual
    def add(self, row: int) -> None:
        self._count(self.animals.x[row], self.animals.y[row], 1)
        self.population_of(self.animals, row).grow(1)

    @virtual
    def remove(self, row: int) -> None:
        self._count(self.animals.x[row], self.animals.y[row], -1)
        self.population_of(self.animals, row).grow(-1)

    @virtual
    def forget(self) -> None:
        for cell in range(len(self.counts)):
            self.counts[cell] = 0
        for population in self.populations:
            population.grow(-population.points)
