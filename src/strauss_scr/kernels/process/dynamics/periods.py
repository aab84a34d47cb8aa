"""Each period of an open population as a site, so that it is observed as a closed survey is."""

import math

from strauss_scr.kernels.animals import Animals
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.process.dynamics.demography import Demography
from strauss_scr.kernels.process.dynamics.residences import NONE
from strauss_scr.kernels.process.dynamics.settling import Settling
from strauss_scr.kernels.process.independent import PointProcess
from strauss_scr.kernels.site import Site
from strauss_scr.kernels.structs import Integers, Struct, Variable, virtual


class PeriodProcess(PointProcess):
    """One period's centres, given all the others'. A row's `slot` is its residence."""

    settling: Settling

    @virtual
    def shift(self, proposed: Animals, n: int) -> None:
        lives = self.settling.lives
        for row in range(n):
            i, log_ratio = self.slot[row], proposed.log_ratio[row]
            if log_ratio == -math.inf or lives.is_tied(i):
                proposed.log_ratio[row] = -math.inf
                continue
            x, y, lives.gain = lives.x[i], lives.y[i], 0.0
            lives.alter(i, proposed.x[row], proposed.y[row], lives.traits[i])
            proposed.log_ratio[row] = self.settling.judge(log_ratio, proposed.log_u[row])
            if not proposed.log_ratio[row] > proposed.log_u[row]:
                lives.alter(i, x, y, lives.traits[i])
                self.settling.update()


class PeriodSite(Struct):
    """Moves that add or remove residences leave the site's rows behind until `list_members`."""

    number: int
    site: Site
    lives: Demography
    waiting: Integers  # proposed residences, whose likelihoods are wanted
    waiting_count: Variable[int]

    @inline
    def _write(self, i: int, rows: Animals, row: int) -> None:
        rows.x[row], rows.y[row] = self.lives.x[i], self.lives.y[i]
        rows.traits[row], rows.population[row] = self.lives.traits[i], 0

    @inline
    def queue(self, i: int) -> None:
        self._write(i, self.site.proposed, self.site.animals.caught + self.waiting_count)
        self.waiting[self.waiting_count] = i
        self.waiting_count += 1
        if self.waiting_count == len(self.waiting):
            self.evaluate_queue()

    @step
    def evaluate_queue(self) -> None:
        proposed, first = self.site.proposed, self.site.animals.caught
        if self.waiting_count:
            self.site.evaluate(proposed, first, first + self.waiting_count)
        for k in range(self.waiting_count):
            self.lives.log_likelihood[self.waiting[k]] = proposed.log_weight[first + k]
        self.waiting_count = 0

    @step
    def read_likelihoods(self) -> None:
        for row in range(self.site.animals.n):
            i = self.site.process.slot[row]
            self.lives.log_likelihood[i] = self.site.animals.log_weight[row]

    @virtual
    def list_members(self) -> None:
        """Write the period's residences into the rows, and evaluate those that were not caught."""
        lives, animals, t = self.lives, self.site.animals, self.number
        lives.shuffle(t)
        animals.n = animals.caught
        for i in lives.members[t, : lives.sizes[t]]:
            row = lives.caught_row[i]
            if row == NONE:
                row = animals.n
                animals.n += 1
            self._write(i, animals, row)
            lives.row[i], self.site.process.slot[row] = row, i
        own = self.site.process.populations[0]
        own.grow(animals.n - own.points)
        self.site.evaluate(animals, animals.caught, animals.n)
