"""Who owns which record, for the moves that change it: the bookkeeping, and the proposals."""

import numpy as np

from strauss_scr.kernels.animals import before
from strauss_scr.kernels.elementary import squared_distance
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.observation.curves import typical_distance, weight
from strauss_scr.kernels.observation.owned import OwnedRecords
from strauss_scr.kernels.observation.records import (
    NONE,
    RIGHT_FLANK,
    UNIDENTIFIED,
    UNMARKED,
    UNREAD,
)
from strauss_scr.kernels.random import integer, uniform
from strauss_scr.kernels.simd import WIDTH, bits, load, lowest_bit, store, where
from strauss_scr.kernels.site import Site
from strauss_scr.kernels.structs import Doubles, Floats, Integers, Struct, Variable, virtual

REACH = 4.0  # detection scales, within which animals are proposed by their rates
ANYWHERE = 0.04  # the chance of proposing any row at all


class Ownership(Struct):
    """Rows move between the sweeps of owners, so each sweep begins with `index`.

    A run of records from `first` to `stop` changes hands as one. While it does, it has no owner.
    """

    site: Site
    model: OwnedRecords
    owner: Integers  # by record: its row, if that does not have it under its own name
    marked_share: Variable[float]  # of the animals
    tagged: bool
    tagged_from: Integers  # by name: the first occasion on which it bore its tag
    left_only: Integers  # by name
    # By row.
    marked: Integers  # how many of its records show a mark. A name counts as one
    unmarked: Integers
    right_flanks: Integers
    precision: Floats
    rate: Floats  # the factor of its class, or 0 if there is no animal
    # The rows near a place, their rates there, and their chances of being proposed for one record.
    squares: Floats  # room for a block
    near: Integers
    near_count: Variable[int]
    rates: Floats
    chances: Doubles
    whole: Variable[float]

    @virtual
    def index(self) -> None:
        animals, model = self.site.animals, self.model
        for i in range(animals.n):
            self.marked[i] = self.unmarked[i] = self.right_flanks[i] = self.rate[i] = 0
            if self.site.inhabited[i]:
                self.admit(i)
            r = int(animals.owned[i]) - 1
            while r != NONE:
                self.owner[r] = i
                self._tally(r, i, 1)
                r = model.following[r]

    @step
    def admit(self, i: int) -> None:
        """Let a row own records."""
        animals, traps = self.site.animals, self.model.traps
        rates, own = traps.rates, traps.class_of(animals, i)
        entry = int(rates.design.first_entry[own]) + self.model.records.condition[0]
        self.precision[i] = rates.precision[entry] * rates.class_precision[own]
        self.rate[i], self.marked[i] = rates.class_rate[own], i < animals.caught

    @inline
    def _tally(self, r: int, i: int, change: int) -> None:
        kind = self.model.kind[r]
        self.marked[i] += change * (kind != UNIDENTIFIED) * (kind != UNMARKED)
        self.unmarked[i] += change * (kind == UNMARKED)
        self.right_flanks[i] += change * (kind == RIGHT_FLANK)

    @virtual
    def give(self, first: int, stop: int, i: int) -> None:
        owned, following, cell = (
            self.site.animals.owned,
            self.model.following,
            self.model.records.cell,
        )
        for r in range(first, stop):
            earlier, later = NONE, int(owned[i]) - 1
            while later != NONE and cell[later] < cell[r]:
                earlier, later = later, following[later]
            following[r], self.owner[r] = later, i
            if earlier == NONE:
                owned[i] = r + 1
            else:
                following[earlier] = r
            self._tally(r, i, 1)

    @virtual
    def take(self, first: int, stop: int) -> int:
        """Take a run of records from their owner, and return its row."""
        owned, following, i = self.site.animals.owned, self.model.following, self.owner[first]
        for r in range(first, stop):
            before_it = int(owned[i]) - 1
            if before_it == r:
                owned[i] = following[r] + 1
            else:
                while following[before_it] != r:
                    before_it = following[before_it]
                following[before_it] = following[r]
            self._tally(r, i, -1)
        return i

    @inline
    def _allows(self, r: int, i: int) -> float:
        """Find the factor by which a record's mark, or its lack of one, makes a row less likely."""
        records, kind, caught = self.model.records, self.model.kind[r], self.site.animals.caught
        occasion = records.occasion[r]
        if not self.rate[i] or occasion > records.last[min(i, caught)]:
            return 0.0
        if kind == UNIDENTIFIED:
            return 1.0
        if kind == RIGHT_FLANK:
            return 1.0 if i < caught and self.left_only[i] and not self.right_flanks[i] else 0.0
        if self.tagged:
            return (
                1.0 if (i < caught and occasion >= self.tagged_from[i]) == (kind == UNREAD) else 0.0
            )
        if kind == UNMARKED:
            return 0.0 if self.marked[i] else 1.0 if self.unmarked[i] else 1 - self.marked_share
        return 0.0 if self.unmarked[i] else 1.0 if self.marked[i] else self.marked_share

    @virtual
    def log_gain(self, first: int, stop: int, i: int) -> float:
        """Find how much the log posterior would rise, if a row took a run of records."""
        animals, allowed = self.site.animals, self._allows(first, i)
        if not allowed:
            return -np.inf
        others = animals.owned[i]
        if not self.model.are_tied():  # then its other records cancel
            animals.owned[i] = 0
        elif stop == first + 1 and not self.model.responses.active:  # all but those of one burst
            self.model.only_cell = self.model.records.cell[first]
        gain = -self.model.log_gain(animals, i)
        self.give(first, stop, i)
        gain += self.model.log_gain(animals, i)
        self.take(first, stop)
        animals.owned[i], self.model.only_cell = others, NONE
        return gain + (np.log(allowed) if allowed < 1 else 0.0)

    @virtual
    def look_round(self, x: float, y: float) -> None:
        """List the animals `near` a place, with their `rates` there."""
        animals, curve, count = self.site.animals, self.model.traps.rates.curve(), 0
        reach2 = (REACH * typical_distance(curve)) ** 2
        for i in range(0, animals.n, WIDTH):
            square = squared_distance(load(animals.x, i), load(animals.y, i), x, y)
            square = where(before(animals.n, i), square * load(self.precision, i), reach2)
            within = bits(square < reach2)
            store(self.squares, 0, square)
            while within:
                k, within = lowest_bit(within), within & (within - 1)
                self.near[count], self.rates[count] = i + k, self.squares[k]
                count += 1
        for k in range(0, count, WIDTH):
            store(self.rates, k, weight(curve, load(self.rates, k), np.float32(1)))
        self.near_count = count

    @virtual
    def weigh(self, r: int) -> None:
        """Find the chance of proposing each of those for a record that has no owner."""
        whole = 0.0
        for k in range(self.near_count):
            i = self.near[k]
            self.chances[k] = self.rates[k] * self.rate[i] * self._allows(r, i)
            whole += self.chances[k]
        self.whole = whole

    @step
    def propose(self) -> int:
        rest = uniform(self.site.stream) / (1 - ANYWHERE) * self.whole
        for k in range(self.near_count):
            rest -= self.chances[k]
            if rest < 0:
                return self.near[k]
        return integer(self.site.stream, 0, self.site.animals.n)

    @step
    def log_proposal(self, i: int) -> float:
        if not self.whole:
            return -np.log(self.site.animals.n)
        chance = ANYWHERE / self.site.animals.n
        for k in range(self.near_count):
            if self.near[k] == i:
                chance += (1 - ANYWHERE) * self.chances[k] / self.whole
        return np.log(chance)
