"""The paper's data augmentation: N animals, each in the population with chance pi1."""

import numpy as np

from strauss_scr.kernels.animals import copy_row
from strauss_scr.kernels.moves.centres import NormalShift
from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.process.window import contains
from strauss_scr.kernels.random import beta, integer, uniform
from strauss_scr.kernels.site import Site
from strauss_scr.kernels.structs import Variable, virtual


class DrawInclusion(Move):
    """A Gibbs draw of pi1 given n. Births and deaths sum it out, and do not read it."""

    site: Site
    successes: float  # the shapes of its beta prior
    failures: float
    pi1: Variable[float]

    @virtual
    def apply(self) -> None:
        own = self.site.process.populations[0]
        left_out = own.limit - own.points
        self.pi1 = beta(self.stream, own.points + self.successes, left_out + self.failures)


class WalkExcluded(Move):
    """A walk of the centres of the N - n excluded animals, which are uniform on the domain."""

    walk: NormalShift

    @virtual
    def apply(self) -> None:
        site, limit = self.walk.site, self.walk.site.process.populations[0].limit
        self.walk.propose(site.animals.n, limit)
        for i in range(site.animals.n, limit):
            if contains(site.process.window, site.proposed.x[i], site.proposed.y[i]):
                site.animals.x[i], site.animals.y[i] = site.proposed.x[i], site.proposed.y[i]


class DrawFlags(Move):
    """Gibbs draws of N - m inclusion flags, chosen at random among the animals never caught."""

    site: Site
    inclusion: DrawInclusion

    @virtual
    def apply(self) -> None:
        site, animals, pi1 = self.site, self.site.animals, self.inclusion.pi1
        m, limit = animals.caught, site.process.populations[0].limit
        site.evaluate(animals, animals.n, limit)
        for _ in range(limit - m):
            row = integer(self.stream, m, limit)
            was_in = row < animals.n
            log_odds = np.log(pi1 / (1 - pi1)) + animals.log_weight[row]
            log_odds += site.process.log_conditional(animals, row, was_in)
            if (uniform(self.stream) * (1 + np.exp(-log_odds)) < 1) == was_in:
                continue
            copy_row(animals, row, site.proposed, 0)
            if was_in:
                site.remove(row)
                copy_row(site.proposed, 0, animals, animals.n)
            else:
                copy_row(animals, animals.n, animals, row)
                site.add(0)
