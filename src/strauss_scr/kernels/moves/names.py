"""Deciding which names are animals of their own, and which are ghosts of other animals.

A name with one record may be a split, and a name for a right flank may belong with a left one. To
make a ghost of either is a death. Its row stays, so that a birth can fill it again.
"""

import math

import numpy as np

from strauss_scr.kernels.animals import GHOST, copy_row, copy_rows
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.moves.owners import share_of_kind
from strauss_scr.kernels.moves.ownership import Ownership
from strauss_scr.kernels.observation.records import NAMED, RIGHT_FLANK, SPLIT
from strauss_scr.kernels.process.window import contains
from strauss_scr.kernels.random import integer, normal, uniform
from strauss_scr.kernels.structs import Doubles, Doubles2, Floats, Integers, Integers2, virtual

WIDENING = 1.3  # of a new centre's spread about its records, beside its posterior's


class ReassignNames(Move):
    name = "names that may be ghosts"
    ownership: Ownership
    probits: Doubles
    may_split: Integers  # by name
    right_only: Integers
    has_flanks: bool
    homes: Doubles2
    rivals: Integers2  # pairs of right flanks that could belong with the same left one
    log_alone: Doubles  # by name: the weight of its proposed row, over the chance of proposing it
    owners: Floats  # by name: the row that has it, or -1 - that for a split

    @virtual
    def apply(self) -> None:
        splitting = share_of_kind(self.probits, SPLIT) > 0
        if not splitting and not self.has_flanks:
            return
        self._propose_rows()
        for name in range(len(self.owners)):
            may_split = splitting and self.may_split[name] > 0
            if (may_split or self.right_only[name]) and self._is_free(name):
                self._offer(name, may_split)
        for _ in range(min(len(self.rivals), len(self.owners))):
            pair = self.rivals[integer(self.stream, 0, len(self.rivals))]
            self._swap(pair[0], pair[1])

    @inline
    def _is_free(self, name: int) -> bool:
        """Tell whether a name could go, since its row owns nothing else."""
        return self.ownership.site.animals.owned[name] == 0

    @inline
    def _run(self, name: int) -> tuple[int, int]:
        first = self.ownership.model.records.first
        return first[name], first[name + 1]

    @inline
    def _kind(self, name: int) -> int:
        return self.ownership.model.kind[self._run(name)[0]]

    @inline
    def _propose_rows(self) -> None:
        """Give each name the row that it would have as an animal: its own, or else a new one."""
        site, model = self.ownership.site, self.ownership.model
        animals, proposed, possible = site.animals, site.proposed, model.records.populations
        copy_rows(animals, proposed, animals.caught)
        for name in range(animals.caught):
            proposed.owned[name] = 0
            while proposed.population[name] == GHOST:
                drawn = integer(self.stream, 0, possible.shape[1])
                if possible[name, drawn]:
                    proposed.population[name] = drawn
                    model.draw_traits(proposed, name, name + 1)
        model.scale(proposed)
        for name in range(animals.caught):
            (first, stop), home = self._run(name), self.homes[name]
            spread = WIDENING * proposed.scale[name] / np.sqrt(stop - first)
            if animals.population[name] == GHOST:
                proposed.x[name] = home[0] + spread * normal(self.stream)
                proposed.y[name] = home[1] + spread * normal(self.stream)
            square = (proposed.x[name] - home[0]) ** 2 + (proposed.y[name] - home[1]) ** 2
            self.log_alone[name] = square / (2 * spread**2) + np.log(
                2 * math.pi * spread**2 / site.process.window.area * self._chance_of_noted(name)
            )
        site.evaluate(proposed, 0, animals.caught)
        for name in range(animals.caught):
            inside = contains(site.process.window, proposed.x[name], proposed.y[name])
            self.log_alone[name] += proposed.log_weight[name] if inside else -np.inf

    @inline
    def _chance_of_noted(self, name: int) -> float:
        """Find that of its mark and its known traits, over that of proposing its population."""
        traps, populations = self.ownership.model.traps, 0
        for possible in self.ownership.model.records.populations[name]:
            populations += possible
        codes, chance = traps.traits, self.ownership.marked_share * populations
        for trait in range(codes.stride.shape[1]):
            level = codes.first_share[trait] + codes.level[codes.base[name], trait]
            chance *= 1.0 if codes.stride[name, trait] else traps.shares[level]
        return chance

    @inline
    def _offer(self, name: int, may_split: bool) -> None:
        """Propose that it is an animal, a split, or a right flank of some left one."""
        ownership, old_kind, kind = self.ownership, self._kind(name), NAMED
        ways = may_split + self.right_only[name]
        if uniform(self.stream) < 0.5 or old_kind == NAMED:
            is_split = may_split and uniform(self.stream) * ways < 1
            kind = SPLIT if is_split else RIGHT_FLANK
        old = self._withdraw(name)
        ownership.look_round(self.homes[name, 0], self.homes[name, 1])
        log_ratio = self._log_proposal(name, old_kind, old, ways)
        log_ratio -= self._log_weight(name, old_kind, old)
        new = name
        if kind != NAMED:
            self._set_kind(name, kind)
            ownership.weigh(self._run(name)[0])
            new = ownership.propose()
        log_ratio += self._log_weight(name, kind, new) - self._log_proposal(name, kind, new, ways)
        # An animal is always offered as a ghost, and a ghost half the time as an animal.
        log_ratio += np.log(2) * (int(kind == NAMED) - int(old_kind == NAMED))
        if self.accepts(log_ratio):
            self._place(name, kind, new)
        else:
            self._place(name, old_kind, old)

    @inline
    def _swap(self, one: int, other: int) -> None:
        """Let two right flanks change places, of which one may be an animal of its own."""
        kind, other_kind = self._kind(one), self._kind(other)
        movable = (
            self._is_free(one) and self._is_free(other) and min(kind, other_kind) == RIGHT_FLANK
        )
        if not movable:
            return
        row, other_row = self._withdraw(one), self._withdraw(other)
        log_ratio = self._log_weight(one, other_kind, other_row) - self._log_weight(one, kind, row)
        log_ratio += self._log_weight(other, kind, row)
        log_ratio -= self._log_weight(other, other_kind, other_row)
        if self.accepts(log_ratio):
            one, other = other, one
        self._place(one, kind, row)
        self._place(other, other_kind, other_row)

    @step
    def _log_proposal(self, name: int, kind: int, row: int, ways: int) -> float:
        if kind == NAMED:
            return 0.0
        self._set_kind(name, kind)
        self.ownership.weigh(self._run(name)[0])
        return self.ownership.log_proposal(row) - np.log(ways)

    @step
    def _log_weight(self, name: int, kind: int, row: int) -> float:
        """Find the rise in log posterior from placing a name. As an animal, it has its own row."""
        site, (first, stop) = self.ownership.site, self._run(name)
        value = (stop - first) * np.log(share_of_kind(self.probits, kind))
        if kind != NAMED:
            self._set_kind(name, kind)
            return value + self.ownership.log_gain(first, stop, row)
        own = site.process.population_of(site.proposed, name)
        if own.points == own.limit or self.log_alone[name] == -np.inf:
            return -np.inf
        value += own.log_prior_odds(False) + self.log_alone[name]
        return value + site.process.log_conditional(site.proposed, name, False)

    @inline
    def _set_kind(self, name: int, kind: int) -> None:
        first, stop = self._run(name)
        for r in range(first, stop):
            self.ownership.model.kind[r] = kind

    @step
    def _withdraw(self, name: int) -> int:
        """Leave a name's records with no owner. Returns the row that had them."""
        ownership, site, (first, stop) = self.ownership, self.ownership.site, self._run(name)
        if self._kind(name) != NAMED:
            return ownership.take(first, stop)
        site.process.remove(name)
        site.animals.population[name] = GHOST
        site.inhabited[name] = ownership.rate[name] = ownership.marked[name] = 0
        return name

    @step
    def _place(self, name: int, kind: int, row: int) -> None:
        ownership, site, (first, stop) = self.ownership, self.ownership.site, self._run(name)
        self._set_kind(name, kind)
        self.owners[name] = name if kind == NAMED else row if kind == RIGHT_FLANK else -1 - row
        if kind != NAMED:
            ownership.give(first, stop, row)
            return
        copy_row(site.proposed, name, site.animals, name)
        site.process.add(name)
        site.inhabited[name] = 1
        ownership.admit(name)
