"""Moves of the owners of records that have no name, and of the shares of each kind of record."""

import math

import numpy as np

from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.moves.ownership import Ownership
from strauss_scr.kernels.moves.reweighting import WalkWeights
from strauss_scr.kernels.observation.records import NAMED, SPLIT, UNIDENTIFIED, UNMARKED, UNREAD
from strauss_scr.kernels.random import uniform
from strauss_scr.kernels.structs import Doubles, Integers, Struct, virtual

# The coefficients are the probits of these shares: of all records, of those that show a mark, of
# the animals, and of the records that are given a name.
OF_UNIDENTIFIED, OF_UNREAD, OF_MARKED, OF_SPLIT = range(4)


class UnnamedRecords(Struct):
    """Those in the survey, by place. At proximity detectors, each stands for one or more."""

    first: Integers  # (some + 1,): where each one's room among the records starts
    held: Integers  # how much of that is in use


@inline
def shares_of(probits: Doubles) -> tuple[float, float, float, float]:
    return _normal(probits[0]), _normal(probits[1]), _normal(probits[2]), _normal(probits[3])


@inline
def _normal(probit: float) -> float:
    return math.erfc(-probit / np.sqrt(2)) / 2


@step
def share_of_kind(probits: Doubles, kind: int) -> float:
    """Find the share of an animal's records that are of a kind, if it can leave such records."""
    unidentified, unread, _, split = shares_of(probits)
    if kind == UNIDENTIFIED:
        return unidentified
    if kind == UNMARKED:
        return 1 - unidentified
    if kind == UNREAD:
        return (1 - unidentified) * unread
    return (1 - unidentified) * (1 - unread) * (split if kind == SPLIT else 1 - split)


class RedrawOwners(Move):
    """Offer each unnamed record to an animal near it, by their rates."""

    name = "owners of unnamed records"
    ownership: Ownership
    unnamed: UnnamedRecords
    probits: Doubles

    @virtual
    def apply(self) -> None:
        ownership, records, unnamed = self.ownership, self.ownership.model.records, self.unnamed
        x = y = np.nan
        for u, first in enumerate(unnamed.first[:-1]):
            if (records.x[first], records.y[first]) != (x, y):
                x, y = records.x[first], records.y[first]
                ownership.look_round(x, y)
            for r in range(first, first + unnamed.held[u]):
                self._offer(r)
            if unnamed.first[u + 1] > first + 1:
                self._change_repeats(u)

    @inline
    def _offer(self, r: int) -> None:
        ownership = self.ownership
        old = ownership.take(r, r + 1)
        ownership.weigh(r)
        new = ownership.propose()
        if new != old and not self.accepts(self._log_weight(r, new) - self._log_weight(r, old)):
            new = old
        ownership.give(r, r + 1, new)

    @step
    def _log_weight(self, r: int, i: int) -> float:
        return self.ownership.log_gain(r, r + 1, i) - self.ownership.log_proposal(i)

    @inline
    def _change_repeats(self, u: int) -> None:
        """Offer one more visit of this kind at that trap on that occasion, or one fewer."""
        ownership, held, model = self.ownership, self.unnamed.held, self.ownership.model
        adding = uniform(self.stream) < 0.5
        most = held[u] + adding
        r = self.unnamed.first[u] + most - 1
        if most < 2 or r == self.unnamed.first[u + 1]:
            return
        i = 0 if adding else ownership.take(r, r + 1)
        ownership.weigh(r)
        i = ownership.propose() if adding else i
        rate = share_of_kind(self.probits, model.kind[r]) * model.records.effort[r] / most
        log_ratio = self._log_weight(r, i) + np.log(rate)
        if self.accepts(log_ratio if adding else -log_ratio):
            held[u] += 1 if adding else -1
        if held[u] == most:
            ownership.give(r, r + 1, i)


class SweepOwners(Move):
    """Make the moves of owners given which points are animals, and then count what they left."""

    ownership: Ownership
    unnamed: UnnamedRecords
    inhabiting: Move
    moves: tuple[Move, ...]
    kinds: Doubles  # the number of records of each kind, but for those at tagging
    marks: Doubles  # the numbers of animals that their records show to be marked, and unmarked

    @virtual
    def apply(self) -> None:
        ownership, site = self.ownership, self.ownership.site
        self.inhabiting.apply()
        ownership.index()
        for move in self.moves:
            move.apply()
        site.reweight(site.animals, 0, site.animals.n)
        self._count()

    @inline
    def _count(self) -> None:
        ownership, model = self.ownership, self.ownership.model
        for kind in range(len(self.kinds)):
            self.kinds[kind] = 0
        for r in range(model.records.first[-1]):
            self.kinds[model.kind[r]] += not model.records.marking[model.records.occasion[r]]
        for u, held in enumerate(self.unnamed.held):
            self.kinds[model.kind[self.unnamed.first[u]]] += held
        self.marks[0] = self.marks[1] = 0
        for i in range(0 if ownership.tagged else ownership.site.animals.n):
            self.marks[0] += ownership.marked[i] > 0
            self.marks[1] += ownership.unmarked[i] > 0


class WalkShares(WalkWeights):
    """Follows the sweeps. Only at proximity detectors do the shares change the animals' weights."""

    name = "shares of the kinds of record"
    sweeps: tuple[SweepOwners, ...]

    @inline
    def other_gain(self) -> float:
        self.set_shares()
        return self._log_chance(self.coefficients.values) - self._log_chance(self.previous)

    @virtual
    def finish(self, accepted: bool) -> None:
        self.set_shares()
        self.keep_rows(accepted)

    @virtual
    def set_shares(self) -> None:
        for sweep in self.sweeps:
            sweep.ownership.model.set_named_share(share_of_kind(self.coefficients.values, NAMED))
            sweep.ownership.marked_share = shares_of(self.coefficients.values)[OF_MARKED]

    @step
    def _log_chance(self, probits: Doubles) -> float:
        value, marked = 0.0, shares_of(probits)[OF_MARKED]
        for sweep in self.sweeps:
            for kind, count in enumerate(sweep.kinds):
                value += count * np.log(share_of_kind(probits, kind)) if count else 0.0
            for count, share in ((sweep.marks[0], marked), (sweep.marks[1], 1 - marked)):
                value += count * np.log(share) if count else 0.0
        return value
