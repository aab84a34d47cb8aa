"""Moves of the traits that nobody saw, such as an uncaught animal's sex, and of their shares."""

import numpy as np

from strauss_scr.kernels.animals import GHOST, before, copy_rows, gain_in_block
from strauss_scr.kernels.elementary import log
from strauss_scr.kernels.moves.centres import CentreMove
from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.moves.presence import TrappedSite
from strauss_scr.kernels.random import uniforms
from strauss_scr.kernels.simd import WIDTH, store, where
from strauss_scr.kernels.structs import Doubles, virtual


class RedrawTraits(CentreMove):
    """Offer each animal unknown traits that are drawn from their shares."""

    name = "traits"
    exposing: bool  # whether they change the exposures

    @virtual
    def apply(self) -> None:
        site, animals, proposed = self.site, self.site.animals, self.site.proposed
        copy_rows(animals, proposed, animals.n)
        site.observation.draw_traits(proposed, 0, animals.n)
        start = 0  # the caught come first, and often all their traits are known
        while start < animals.caught and proposed.traits[start] == animals.traits[start]:
            start += 1
        start -= start % WIDTH
        if self.exposing:
            site.observation.expose(proposed, start, animals.n)
        site.reweight(proposed, start, animals.n)
        for i in range(0, animals.n, WIDTH):
            gain = gain_in_block(animals, proposed, i)
            store(proposed.log_ratio, i, where(before(animals.n, i), gain, -np.inf))
            store(proposed.log_u, i, log(uniforms(self.stream)))
        self.keep_accepted(animals.n)


class DrawShares(Move):
    """A Gibbs draw of the share of each trait's levels, under a flat Dirichlet prior."""

    sites: tuple[TrappedSite, ...]
    shares: Doubles

    @virtual
    def apply(self) -> None:
        shares, first_share = self.shares, self.sites[0].traps.traits.first_share
        for level in range(len(shares)):
            shares[level] = 1.0
        for trapped in self.sites:
            animals, level_of = trapped.site.animals, trapped.traps.traits.level
            for i in range(animals.n):
                for trait in range(level_of.shape[1] if animals.population[i] != GHOST else 0):
                    shares[first_share[trait] + level_of[int(animals.traits[i]), trait]] += 1
        self.sites[0].traps.traits.draw_shares(self.stream, shares)
