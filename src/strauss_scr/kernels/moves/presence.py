"""Gibbs draws of what the likelihood sums out: which points are animals, and who is present when.

Any other move leaves these draws stale, so they are made just before those that read them.
"""

from strauss_scr.kernels.animals import before
from strauss_scr.kernels.elementary import exp
from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.observation.traps import TrapModel
from strauss_scr.kernels.process.surface import ThinnedSurface
from strauss_scr.kernels.random import beta, uniforms
from strauss_scr.kernels.simd import WIDTH, fma, load, store, total, where
from strauss_scr.kernels.site import Site
from strauss_scr.kernels.structs import Doubles, Doubles2, Floats2, Struct, virtual


class TrappedSite(Struct):
    """A site, as the moves of the trap model's own latent variables see it."""

    site: Site
    traps: TrapModel
    present: Floats2  # (periods, rows): 1 for an animal that was drawn as present
    counts: Doubles2  # (populations, periods): how many were


class DrawInhabited(Move):
    site: Site
    surface: ThinnedSurface
    counts: Doubles  # of the animals, by population

    @virtual
    def apply(self) -> None:
        animals, inhabited = self.site.animals, self.site.inhabited
        for i in range(0, animals.n, WIDTH):
            log_empty = self.surface.log_empty(load(animals.score, i))
            empty = exp(log_empty - load(animals.log_weight, i))
            empty = where(before(animals.caught, i), 1.0, empty)  # as a ghost's row is
            empty = where(animals.have_records(i), 0.0, empty)
            store(inhabited, i, where(uniforms(self.stream) < empty, 0.0, 1.0))
        for k in range(len(self.counts)):
            self.counts[k] = 0
        for i in range(animals.n):
            self.counts[max(int(animals.population[i]), 0)] += inhabited[i]


class DrawPresence(Move):
    """Draw each animal's presence in each period, and then pi2. Follows `DrawInhabited`."""

    sites: tuple[TrappedSite, ...]

    @virtual
    def apply(self) -> None:
        present = trials = 0.0
        for trapped in self.sites:
            traps, animals, counts = trapped.traps, trapped.site.animals, trapped.counts
            groups, pi2 = traps.occasions, traps.pi2
            for p in range(len(counts)):
                for t in range(len(groups.seen)):
                    counts[p, t] = 0
            for i in range(0, animals.n, WIDTH):
                inhabited = where(before(animals.n, i), load(trapped.site.inhabited, i), 0.0)
                traps.set_totals(animals, i)
                traps.set_hazards(traps.classes(animals, i), i, False)
                for t in range(len(groups.seen)):
                    seen, unseen = load(groups.seen[t], i), load(groups.unseen[t], i)
                    missed = exp(0.0 - traps.total_hazard(t + 1, i)) * pi2
                    drawn = where(uniforms(self.stream) * (missed + (1 - pi2)) < missed, 1.0, 0.0)
                    here = fma(drawn, unseen, seen) * inhabited
                    store(trapped.present[t], i, here)
                    present += total(here)
                    trials += total((seen + unseen) * inhabited)
                    for p in range(len(counts)):
                        offset = load(animals.population, i) - p
                        counts[p, t] += total(where(offset * offset < 0.5, here, 0.0))
        pi2 = beta(self.stream, present + 1, trials - present + 1)
        for trapped in self.sites:
            trapped.traps.pi2 = pi2
            trapped.site.reweight(trapped.site.animals, 0, trapped.site.animals.n)
