"""Independent centres, and the questions that every point process answers."""

from typing import Any

import numpy as np

from strauss_scr.kernels.animals import GHOST, Animals, copy_row
from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.process.surface import Surface
from strauss_scr.kernels.process.window import Window
from strauss_scr.kernels.structs import Doubles, Integers, Struct, Variable, virtual


class Pool(Struct):
    """Populations that have one prior p(n) for their total."""

    points: Variable[int]
    free: int  # how many they are, if their shares have a flat prior and are summed out; or else 0
    log_odds: Doubles  # by n: log((n + 1) p(n + 1) / p(n))


class Abundance(Struct):
    """The size of one population. Its points are its animals, unless they are thinned."""

    points: Variable[int]
    limit: int  # N
    pool: Pool
    log_share: Variable[float]  # of the pool, unless that is free
    mean: Variable[float]  # room for a draw of its Poisson mean

    @inline
    def log_prior_odds(self, member: bool) -> float:
        """Find the prior's factor for one more point, or for the last if it is a `member`."""
        others = self.pool.points - member
        if self.pool.free > 1:  # as in Polya's urn
            share = (self.points - member + 1) / (others + self.pool.free)
            return self.pool.log_odds[others] + np.log(share)
        return self.pool.log_odds[others] + self.log_share

    @inline
    def grow(self, change: int) -> None:
        self.points += change
        self.pool.points += change


class PointProcess(Struct):
    """The centres of one survey's populations. In this base class they are independent.

    A surface's part in their density is in the animals' log weights, and not in these answers.
    """

    window: Window
    surface: Surface
    animals: Animals
    populations: tuple[Abundance, ...]
    slot: Integers  # by row: where a subclass has filed the centre

    @virtual
    def log_conditional(self, rows: Animals, row: int, member: bool) -> float:
        """Find log(|D| p(centres with this one | n + 1) / p(centres without it | n)).

        If it is a `member`, the row is one of the present animals.
        """
        return 0.0

    @virtual
    def shift(self, proposed: Animals, n: int) -> None:
        """Add the change in log density to the `log_ratio` of each of n proposed shifts, in turn.

        A shift whose ratio then passes its `log_u` counts as made, and the caller must make it.
        """

    @virtual
    def add(self, row: int) -> None:
        """Take in a row of the animals."""
        self.population_of(self.animals, row).grow(1)

    @virtual
    def remove(self, row: int) -> None:
        self.population_of(self.animals, row).grow(-1)

    @virtual
    def forget(self) -> None:
        """Drop every centre."""
        for population in self.populations:
            population.grow(-population.points)

    @virtual
    def recount(self) -> None:
        """Take in all the animals afresh."""
        self.forget()
        for row in range(self.animals.n):
            if self.animals.population[row] != GHOST:
                self.add(row)

    def common_fields(self) -> dict[str, Any]:
        """Give what another kind of process would need to take its place."""
        return {name: getattr(self, name) for name in PointProcess._fields}

    def overdispersion(self) -> float:
        """Say roughly how many times more a count of its centres varies than a Poisson one."""
        return 1.0

    @inline
    def population_of(self, rows: Animals, row: int) -> Abundance:
        return self.populations[int(rows.population[row])]

    @inline
    def move_row(self, source: int, target: int) -> None:
        copy_row(self.animals, source, self.animals, target)
        self.slot[target] = self.slot[source]
