"""Births and deaths of animals that were never caught."""

import math

from strauss_scr.kernels.animals import Animals
from strauss_scr.kernels.elementary import log
from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.moves.grid_proposal import GridProposal
from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.process.window import contains
from strauss_scr.kernels.random import integer, uniform, uniforms
from strauss_scr.kernels.simd import WIDTH, splat, store
from strauss_scr.kernels.site import Site
from strauss_scr.kernels.structs import Doubles, Floats, Variable, virtual


class BirthsAndDeaths(Move):
    """Births are proposed until one is refused, then deaths likewise, and so on.

    Keeping a direction (Gustafson 1998) carries n further than tossing a coin at each step. The
    first direction is a toss, which makes the run as a whole reversible. Births are proposed mostly
    on ground where an animal could have gone uncaught.
    """

    name = "births and deaths"
    site: Site
    population: int
    places: GridProposal
    length: int  # of a run
    log_counts: Doubles  # by k: log(k |D|)
    log_u: Floats
    uncaught_sum: Variable[int]  # over the runs since the last tuning, and their number
    runs: Variable[int]

    @virtual
    def apply(self) -> None:
        self.run(self.length)

    @virtual
    def run(self, proposals: int) -> None:
        site, animals, proposed = self.site, self.site.animals, self.site.proposed
        m, own = animals.caught, site.process.populations[self.population]
        candidate, growing, uncaught = m + WIDTH, uniform(self.stream) < 0.5, 0
        for i in range(m, animals.n):
            uncaught += self._may_die(i)
        for k in range(proposals):
            if k % WIDTH == 0:
                store(self.log_u, 0, log(uniforms(self.stream)))
            log_u, change = self.log_u[k % WIDTH], 0
            if growing and own.points < own.limit:
                if candidate == m + WIDTH:  # a block of candidates costs little more than one
                    candidate = m
                    self.places.draw(self.stream, proposed, m, m + WIDTH)
                    store(proposed.population, m, splat(self.population))
                    store(proposed.owned, m, splat(0.0))
                    site.observation.draw_traits(proposed, m, m + WIDTH)
                    site.evaluate(proposed, m, m + WIDTH)
                row, candidate, log_ratio = candidate, candidate + 1, -math.inf
                if contains(site.process.window, proposed.x[row], proposed.y[row]):
                    log_ratio = self._log_birth_ratio(proposed, row, False, uncaught + 1)
                if self.decide(log_ratio, log_u):
                    site.add(row)
                    change = 1
            elif not growing and uncaught:
                row = integer(self.stream, m, animals.n)
                while not self._may_die(row):
                    row = integer(self.stream, m, animals.n)
                if self.decide(-self._log_birth_ratio(animals, row, True, uncaught), log_u):
                    site.remove(row)
                    change = -1
            uncaught += change
            growing ^= change == 0
        self.uncaught_sum += uncaught
        self.runs += 1

    @inline
    def _may_die(self, row: int) -> bool:
        animals = self.site.animals
        return (animals.population[row] == self.population) & (animals.owned[row] == 0)

    @inline
    def _log_birth_ratio(self, rows: Animals, row: int, member: bool, uncaught: int) -> float:
        """Find the ratio for a row's birth, after which there are so many uncaught animals."""
        process = self.site.process
        log_ratio = process.populations[self.population].log_prior_odds(member)
        log_ratio += process.log_conditional(rows, row, member) + rows.log_weight[row]
        log_proposal = max(self.places.log_density(0, rows.x[row], rows.y[row]), -100.0)
        return log_ratio - log_proposal - self.log_counts[uncaught]


class FewBirths(Move):
    """A short run of them, for a chain whose other steps of n are refused when it is near N."""

    births: BirthsAndDeaths

    @virtual
    def apply(self) -> None:
        self.births.run(2 * WIDTH)
