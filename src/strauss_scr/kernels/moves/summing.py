"""Summing out what ties the coefficients down, for the length of some other moves."""

from collections.abc import Iterator
from contextlib import contextmanager

from strauss_scr.kernels.animals import Animals, before, copy_block, copy_rows
from strauss_scr.kernels.elementary import log, log_add
from strauss_scr.kernels.jit import step
from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.moves.presence import TrappedSite
from strauss_scr.kernels.random import uniforms
from strauss_scr.kernels.simd import WIDTH, load, store, where
from strauss_scr.kernels.site import Site
from strauss_scr.kernels.structs import Integers, virtual


class SummingOut(Move):
    """Sum something out, make a move, and draw it again."""

    inner: Move

    @virtual
    def sum_out(self) -> None:
        pass

    @virtual
    def draw_again(self) -> None:
        pass

    @virtual
    def apply(self) -> None:
        self.sum_out()
        self.inner.apply()
        self.draw_again()

    @contextmanager
    def trial(self) -> Iterator[None]:
        """Sum it out for a measurement in warm-up."""
        self.sum_out()
        yield
        self.draw_again()


class SummingScores(SummingOut):
    """The animals' hidden scores for lambda, or for rho. Given those, their SD can hardly move."""

    sites: tuple[TrappedSite, ...]
    summing: tuple[Site, ...]  # the same animals, as the inner move sees them
    rows: Integers  # by survey: the most that are summed
    trait: int
    stride: int
    boldness: int  # if the scores are for lambda, their SD's coefficient; or else 0

    @virtual
    def sum_out(self) -> None:
        for s, trapped in enumerate(self.sites):
            traps, animals = trapped.traps, trapped.site.animals
            for i in range(min(animals.n, self.rows[s])):
                level = traps.traits.level[int(animals.traits[i]), self.trait]
                animals.traits[i] -= self.stride * level
            traps.summed = self.boldness
            self.summing[s].reweight(animals, 0, animals.n)

    @virtual
    def draw_again(self) -> None:
        for s, trapped in enumerate(self.sites):
            site, first_share = trapped.site, trapped.traps.traits.first_share
            rows, trapped.traps.summed = min(site.animals.n, self.rows[s]), 0
            copy_rows(site.animals, site.proposed, rows)
            for level in range(first_share[self.trait + 1] - first_share[self.trait]):
                if not self.boldness:
                    site.observation.expose(site.proposed, 0, rows)
                site.reweight(site.proposed, 0, rows)
                self._offer(site.animals, site.proposed, rows, level == 0)
            copy_rows(site.animals, site.proposed, rows)  # which leaves no level past the last

    @step
    def _offer(self, animals: Animals, proposed: Animals, rows: int, first: bool) -> None:
        """Take the proposed level by its share of the weight so far, and then propose the next."""
        for i in range(0, rows, WIDTH):
            own, traits = load(proposed.log_weight, i), load(proposed.traits, i)
            so_far = own if first else log_add(load(animals.log_ratio, i), own)
            taken = where(before(rows, i), own - so_far, -1e30) > log(uniforms(self.stream))
            store(animals.log_ratio, i, so_far)
            copy_block(proposed, animals, i, taken)
            store(proposed.traits, i, where(before(rows, i), traits + self.stride, traits))
