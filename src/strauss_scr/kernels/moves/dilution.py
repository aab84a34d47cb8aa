"""Freeing the coefficients from the number of uncaught animals, where centres do not keep apart.

Given that number, detection can hardly change. So further points are scattered among the animals,
as in data augmentation, and which of them all are animals is summed out. The share that are can
then follow any step. It has a prior of its own, which leaves the posterior of all else as it was.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from strauss_scr.kernels.animals import (
    GHOST,
    Animals,
    before,
    copy_row,
    copy_rows,
    dilute,
    total_gain,
)
from strauss_scr.kernels.elementary import exp
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.moves.summing import SummingOut
from strauss_scr.kernels.moves.walks import Follower
from strauss_scr.kernels.process.independent import Abundance, Pool
from strauss_scr.kernels.process.window import contains, scatter
from strauss_scr.kernels.random import gamma, integer, normal, poisson, uniform
from strauss_scr.kernels.simd import WIDTH, load, splat, total, where
from strauss_scr.kernels.site import Site
from strauss_scr.kernels.structs import Doubles, Integers2, Variable, virtual

MEAN, SD, MOST = -0.7, 0.35, -0.05  # of the logarithm of the share, in its prior
MOST_TRIES = 1000  # to find ground in a cell that is nearly all outside the domain


class Dilution(Follower):
    """The share follows a step so that about as many animals would be caught."""

    sites: tuple[Site, ...]
    power: float  # of the points' mean number in their prior
    previous: Variable[float]

    @virtual
    def follow(self) -> float:
        now = then = self.sites[0].kept[0]
        for site in self.sites:
            now, then = (
                now + _catchable(site.proposed, site.animals.n),
                then + _catchable(site.animals, site.animals.n),
            )
        return self.multiply(then / now)

    @step
    def multiply(self, factor: float) -> float:
        """Change the share in the proposed rows. Returns the further change in log density."""
        self.previous = self.sites[0].kept[0]
        if self.previous == 1:  # nothing is diluted
            return 0.0
        old, new = np.log(self.previous), np.log(self.previous * factor)
        if not new < MOST:
            return -math.inf
        gain = self.power * (new - old) + ((old - MEAN) ** 2 - (new - MEAN) ** 2) / (2 * SD**2)
        for site in self.sites:
            gain -= total_gain(site.animals, site.proposed)
            dilute(site.proposed, 0, site.animals.n, factor)
            gain += total_gain(site.animals, site.proposed)
            site.kept[0] = self.previous * factor
        return gain

    @virtual
    def finish(self, accepted: bool) -> None:
        for site in self.sites:
            site.kept[0] = site.kept[0] if accepted else self.previous


@inline
def _catchable(rows: Animals, n: int) -> float:
    """Add up the uncaught points' chances of a capture."""
    chances = splat(0.0)
    for i in range(rows.caught, n, WIDTH):
        chance = where(rows.have_records(i), 0.0, 1.0 - exp(load(rows.log_weight, i)))
        chances += where(before(n, i), chance, 0.0)
    return total(chances)


class WalkDilution(Move):
    """A step of the share alone, which is one of n."""

    name = "share of diluted points"
    dilution: Dilution
    size: float

    @virtual
    def apply(self) -> None:
        for site in self.dilution.sites:
            copy_rows(site.animals, site.proposed, site.animals.n)
        accepted = self.accepts(self.dilution.multiply(np.exp(self.size * normal(self.stream))))
        self.dilution.finish(accepted)
        for site in self.dilution.sites:
            copy_rows(site.proposed, site.animals, site.animals.n * accepted)


class SummingUncaught(SummingOut):
    sites: tuple[Site, ...]
    pool: Pool
    populations: tuple[Abundance, ...]
    shape: float  # the first of pi1's prior. The second must be 1
    added: Integers2  # by survey and population
    families: Doubles  # their SD, if the model has one
    cell_sizes: Doubles  # of their cells, by survey

    @virtual
    def sum_out(self) -> None:
        """Dilute the points, unless they would pass N."""
        log_share = MOST
        while not log_share < MOST:
            log_share = MEAN + SD * normal(self.stream)
        self._draw_means()
        for s, site in enumerate(self.sites):
            for p, own in enumerate(site.process.populations):
                mean = own.mean * np.expm1(-log_share)
                self.added[s, p] = poisson(self.stream, mean)
                if own.points + self.added[s, p] > own.limit:
                    return
        for s, site in enumerate(self.sites):
            self._add_points(s)
            site.kept[0] = np.exp(log_share)
            site.weigh(site.animals, 0, site.animals.n)

    @step
    def _draw_means(self) -> None:
        mean, whole = gamma(self.stream, self.pool.points + self.shape), 0.0
        for own in self.populations:
            free = self.pool.free > 1
            own.mean = gamma(self.stream, own.points + 1.0) if free else np.exp(own.log_share)
            whole += own.mean
        for own in self.populations:
            own.mean *= mean / whole

    @contextmanager
    def trial(self) -> Iterator[None]:
        """Leave the animals as they were, since they may be keeping apart."""
        sizes = [site.animals.n for site in self.sites]
        self.sum_out()
        yield
        for site, n in zip(self.sites, sizes, strict=True):
            site.animals.n, site.kept[0] = n, 1.0
            site.refresh()

    @step
    def _add_points(self, s: int) -> None:
        site = self.sites[s]
        animals, first = site.animals, site.animals.n
        for p, count in enumerate(self.added[s]):
            for _ in range(count):
                animals.population[animals.n], animals.owned[animals.n] = p, 0
                animals.n += 1
        scatter(site.process.window, self.stream, animals.x, animals.y, first, animals.n)
        if len(self.families) and self.families[0]:
            self._join_families(site, first, self.cell_sizes[s])
        site.observation.draw_traits(animals, first, animals.n)
        site.evaluate(animals, first, animals.n)

    @step
    def _join_families(self, site: Site, first: int, size: float) -> None:
        """Move some new points into the cells of earlier ones, as Polya's urn would."""
        x, y, window = site.animals.x, site.animals.y, site.process.window
        alone = window.area / (size * self.families[0]) ** 2
        population, ghosts = site.animals.population, 0
        for i in range(site.animals.caught):
            ghosts += population[i] == GHOST
        for i in range(first, site.animals.n):
            if uniform(self.stream) * (alone + i - ghosts) > alone:
                other = integer(self.stream, 0, i)
                while population[other] == GHOST:
                    other = integer(self.stream, 0, i)
                for _ in range(MOST_TRIES):
                    x[i] = (int(x[other] / size) + uniform(self.stream)) * size
                    y[i] = (int(y[other] / size) + uniform(self.stream)) * size
                    if contains(window, x[i], y[i]):
                        break
                else:
                    x[i], y[i] = x[other], y[other]

    @virtual
    def draw_again(self) -> None:
        """Keep the points that count, in a random order so that they stay exchangeable."""
        for site in self.sites:
            animals, proposed, stop = site.animals, site.proposed, site.animals.n
            copy_rows(animals, proposed, stop)
            animals.n = animals.caught
            for i in range(animals.caught, stop):
                luck = uniform(self.stream) * np.exp(proposed.log_weight[i])
                if luck > 1 - site.kept[0] or proposed.owned[i]:
                    place = integer(self.stream, animals.caught, animals.n + 1)
                    copy_row(animals, place, animals, animals.n)
                    copy_row(proposed, i, animals, place)
                    animals.n += 1
            site.kept[0] = 1.0
            site.weigh(animals, 0, animals.n)
            site.process.recount()
