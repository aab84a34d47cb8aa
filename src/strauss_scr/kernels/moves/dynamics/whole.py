"""Changes to all of a life at once: a shift of its centres, or other traits."""

import math

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.animals import copy_cached, copy_rows
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.moves.dynamics.life_move import LifeMove, OpenPopulation
from strauss_scr.kernels.moves.move import rescaling
from strauss_scr.kernels.process.dynamics.residences import NONE
from strauss_scr.kernels.process.window import contains
from strauss_scr.kernels.random import normal
from strauss_scr.kernels.site import Site
from strauss_scr.kernels.structs import Doubles, Doubles2, Integers, virtual


class WholeLifeMove(LifeMove):
    """A sweep in which all proposals are first written into the sites' rows, and evaluated."""

    @virtual
    def propose(self, first: int) -> float:
        """Fill in a life's proposed rows. Returns the Hastings term."""
        return 0.0

    @virtual
    def exchange(self, first: int) -> None:
        """Swap any part of a proposal that is not in the rows with the life's own."""

    @virtual
    def note_decision(self, first: int, accepted: bool) -> None:
        pass

    @inline
    def site_of(self, i: int) -> Site:
        return self.population.sites[self.lives.period[i]]

    @step
    def carry(self, i: int, x: float, y: float, to_end: bool) -> float:
        """Propose a place, and later ones by the same steps: all, or while those were diverted."""
        while True:
            proposed, row = self.site_of(i).proposed, self.lives.row[i]
            proposed.x[row], proposed.y[row], i = x, y, self.lives.after[i]
            if i == NONE or not (to_end or self.lives.diverted[i]):
                return 0.0
            x, y, possible = self.lives.repeat_step(i, proposed.x[row], proposed.y[row])
            if not possible:
                return -math.inf

    @virtual
    def apply(self) -> None:
        lives, sites = self.lives, self.population.sites
        for site in sites:
            copy_rows(site.animals, site.proposed, site.animals.n)
        for t, site in enumerate(sites):
            for row, i in enumerate(lives.members[t, : site.animals.n]):
                if lives.before[i] == NONE:
                    site.proposed.log_ratio[row] = self.propose(i)
            site.evaluate(site.proposed, 0, site.animals.n)
        for t, site in enumerate(sites):
            for row, i in enumerate(lives.members[t, : site.animals.n]):
                if lives.before[i] == NONE:
                    self.note_decision(i, self._decide(i, site.proposed.log_ratio[row]))

    @step
    def _decide(self, first: int, hastings: float) -> bool:
        if hastings == -math.inf:
            return False
        self.lives.gain = 0.0
        accepted = self.keeps_change(hastings + self._exchange_rows(first))
        if not accepted:
            self._exchange_rows(first)
            self.population.settling.update()
        i = first if accepted else NONE
        while i != NONE:
            copy_cached(self.site_of(i).proposed, self.site_of(i).animals, self.lives.row[i])
            i = self.lives.after[i]
        return accepted

    @step
    def _exchange_rows(self, i: int) -> float:
        """Swap a life's centres and traits with those proposed. Returns the likelihood's gain."""
        self.exchange(i)
        lives, gain = self.lives, 0.0
        while i != NONE:
            other, row, (x, y) = self.site_of(i).proposed, lives.row[i], lives.centre(i)
            traits = lives.traits(i)
            lives.alter(i, other.x[row], other.y[row], int(other.traits[row]))
            other.x[row], other.y[row], other.traits[row] = x, y, traits
            gain += other.log_weight[row] - lives.log_likelihood(i)
            i = lives.after[i]
        return gain


class ShiftLives(WholeLifeMove):
    name = "lives: shift"
    sizes: Doubles  # of the step: by caught animal, and last for all the others
    counts: Doubles2  # proposed and accepted, since the last tuning

    def __init__(self, population: OpenPopulation, sizes: NDArray) -> None:
        super().__init__(population, sizes=sizes, counts=np.zeros((2, len(sizes))))

    def tune(self, draws: NDArray) -> None:
        sizes = self.sizes * rescaling(self.counts[1], self.counts[0])
        self.sizes[:], self.counts[:] = np.minimum(sizes, np.sqrt(self.lives.window.area)), 0

    @virtual
    def propose(self, first: int) -> float:
        lives, size = self.lives, self.sizes[self.lives.animal[first]]
        x, y = lives.centre(first)
        x, y = x + size * normal(self.stream), y + size * normal(self.stream)
        return self.carry(first, x, y, True) if contains(lives.window, x, y) else -math.inf

    @virtual
    def note_decision(self, first: int, accepted: bool) -> None:
        self.counts[0, self.lives.animal[first]] += 1
        self.counts[1, self.lives.animal[first]] += accepted


class RedrawLifeTraits(WholeLifeMove):
    """Offer each life unknown traits that are drawn from their shares."""

    name = "traits"

    @virtual
    def propose(self, first: int) -> float:
        lives, i = self.lives, first
        old, new = lives.traits(i), self.population.draw_traits(lives.animal[i])
        if new == old:
            return -math.inf
        while i != NONE:
            self.site_of(i).proposed.traits[lives.row[i]] = new
            i = lives.after[i]
        return lives.log_shares[0, old] - lives.log_shares[0, new]


class DrawLifeShares(LifeMove):
    """A Gibbs draw of the traits' shares. A recruit says nothing of those that it inherits."""

    inherited: Integers  # by trait

    @virtual
    def apply(self) -> None:
        lives, codes, shares = self.lives, self.population.codes, self.population.shares
        for level in range(len(shares)):
            shares[level] = 1.0
        for t in range(len(lives.periods)):
            for i in lives.members[t, : lives.size(t)]:
                for trait in range(len(self.inherited) if lives.before[i] == NONE else 0):
                    level = codes.first_share[trait] + codes.level[lives.traits(i), trait]
                    shares[level] += not (t and self.inherited[trait])
        codes.draw_shares(self.stream, shares)
        for number in range(len(codes.level)):
            lives.log_shares[0, number] = lives.log_shares[1, number] = 0
            for trait, inherited in enumerate(self.inherited):
                log_share = np.log(shares[codes.first_share[trait] + codes.level[number, trait]])
                lives.log_shares[0, number] += log_share
                lives.log_shares[1, number] += log_share * (not inherited)
