"""An animal's responses to capture, when they follow records that do not bear its name.

Each response multiplies lambda, and does nothing else. A state has a bit for each.
"""

import numpy as np

from strauss_scr.kernels.animals import Animals
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.observation.exposure import Place
from strauss_scr.kernels.observation.records import ALL, NONE, OWN_NAME, Records
from strauss_scr.kernels.observation.traps import TrapModel
from strauss_scr.kernels.simd import WIDTH, fma, load, splat, store, total
from strauss_scr.kernels.structs import (
    Doubles,
    Floats,
    Floats2,
    Integers,
    Integers2,
    Struct,
    Variable,
)

RESPONSES = ("b", "B", "bk", "Bk")
EVER, LAST, HERE = 1, 2, 4  # the bits of the first two. Times HERE, they are those of the others
STATES = 16


class Responses(Struct):
    traps: TrapModel
    records: Records
    coefficient: Integers  # by response: its place among the detection coefficients, or NONE
    effort: Floats2  # (occasions, slots)
    trap_count: int
    # These follow from the coefficients.
    factors: Doubles  # by state
    floor: Variable[float]  # what misreading adds to every weight, once an animal has a record
    general: Variable[bool]  # whether a response to all traps has an effect
    local: Variable[bool]
    active: Variable[bool]
    # Room for one animal's.
    states: Integers2  # (2 views, occasions + 1)
    states_here: Integers2
    # By view, and by slot and then for any: the latest two occasions on which it left a record.
    latest: Integers2
    previous: Integers2
    extra: Floats  # by slot: the hazard that the view of all its records adds, without its class's

    @step
    def update(self) -> None:
        rates, self.factors[0] = self.traps.rates, 1.0
        for k, place in enumerate(self.coefficient):
            factor = 1.0 if place == NONE else np.exp(rates.coefficients[place])
            for state in range(1 << k):
                self.factors[state + (1 << k)] = self.factors[state] * factor
        self.floor = rates.misread / self.trap_count
        self.general = self.floor > 0 or self.factors[EVER] != 1 or self.factors[LAST] != 1
        self.local = self.factors[EVER * HERE] != 1 or self.factors[LAST * HERE] != 1
        self.active = self.general or self.local

    @step
    def forget(self, listed: Integers) -> None:
        """Begin again with an animal that has these records."""
        for view in range(2):
            self.latest[view, self.latest.shape[1] - 1] = NONE
            for r in listed:
                self.latest[view, self.records.slot[r]] = NONE

    @step
    def state_at(self, r: int, view: int) -> int:
        """Find the state in which it left a record. Ask for each in turn, in order of time."""
        occasion, state = self.records.occasion[r], 0
        for bit in (1, HERE):
            j = self.records.slot[r] if bit == HERE else self.latest.shape[1] - 1
            if self.latest[view, j] < occasion:
                self.previous[view, j], self.latest[view, j] = self.latest[view, j], occasion
            if self.previous[view, j] != NONE:
                state |= bit * (EVER | LAST * (self.previous[view, j] == occasion - 1))
        return state

    @step
    def find_extra(self, animals: Animals, i: int, place: Place, listed: Integers) -> float:
        """Set `extra` for an animal whose records have had `state_at`. Returns its total."""
        records, extra = self.records, self.extra
        first = int(self.traps.rates.design.first_entry[self.traps.class_of(animals, i)])
        last = records.last[min(i, animals.caught)]
        for j in range(0, len(extra), WIDTH):
            store(extra, j, splat(0.0))
        self._recall(self.states, listed, i, NONE)
        if self.general:
            self._add_general(first, place, last)
        for r in listed if self.local else listed[:0]:
            if self.latest[ALL, records.slot[r]] == NONE:
                continue
            self.latest[ALL, records.slot[r]], differs = NONE, self.general  # once for each trap
            for other in listed:
                differs |= records.slot[other] == records.slot[r] and records.name[other] != i
            if differs:
                self._recall(self.states_here, listed, i, records.slot[r])
                self._add_local(first, place, r, last)
        whole = splat(0.0)
        for j in range(0, len(extra), WIDTH):
            whole += load(extra, j)
        return total(whole)

    @step
    def _recall(self, states: Integers2, listed: Integers, i: int, slot: int) -> None:
        """Find each occasion's state in both views, after the records at a slot, or at any."""
        records = self.records
        for view in range(2):
            own, since = states[view], states.shape[1]
            for r in listed:
                if self._counts(r, i, view, slot):
                    since = min(since, records.occasion[r] + 1)
            for k in range(len(own)):
                own[k] = EVER * (k >= since)
            for r in listed:
                if self._counts(r, i, view, slot):
                    own[records.occasion[r] + 1] = EVER | LAST

    @inline
    def _counts(self, r: int, i: int, view: int, slot: int) -> bool:
        elsewhere = slot != NONE and slot != self.records.slot[r]
        return not elsewhere and (view == ALL or self.records.name[r] == i)

    @inline
    def _add_general(self, first: int, place: Place, last: int) -> None:
        traps, rates, weighed, near = self.traps, self.traps.rates, NONE, (0, 0)
        for k in range(last + 1):
            whole, named = self.states[ALL, k], self.states[OWN_NAME, k]
            change = self.factors[whole] - self.factors[named]
            floor = (
                self._floor(whole) * self.factors[whole] - self._floor(named) * self.factors[named]
            )
            if not (change or floor):
                continue
            entry, effort = first + self.records.condition[k], self.effort[k]
            if weighed == NONE or not rates.alike(entry, weighed):
                (near, _), weighed = traps.set_weights(rates.curve(), entry, place, effort), entry
            for j in traps.traps.blocks[near[0] : near[1]]:
                exposure = load(traps.weights, j) * load(effort, j)
                store(self.extra, j, fma(exposure, change * rates.rate[entry], load(self.extra, j)))
            pattern = int(rates.design.trap_pattern[entry])
            for j in range(0, len(effort) if floor else 0, WIDTH):
                own = load(rates.trap_rate, pattern + j) if len(rates.trap_rate) else splat(1.0)
                exposure = own * load(effort, j)
                store(self.extra, j, fma(exposure, floor * rates.rate[entry], load(self.extra, j)))

    @inline
    def _add_local(self, first: int, place: Place, r: int, last: int) -> None:
        """Add what the responses to one trap add to the general ones."""
        traps, rates, j = self.traps, self.traps.rates, self.records.slot[r]
        weighed, weight, factor, change = NONE, 0.0, 1.0, 0.0
        for k in range(self.records.occasion[r] + 1, last + 1):
            entry = first + self.records.condition[k]
            if entry != weighed:
                weight, weighed = traps.weight_of(rates.curve(), entry, place, j), entry
                if len(rates.trap_rate):
                    factor = rates.trap_rate[int(rates.design.trap_pattern[entry]) + j]
            for view, sign in ((ALL, 1), (OWN_NAME, -1)):
                state = self.states[view, k]
                rise = self.factors[state | self.states_here[view, k] * HERE] - self.factors[state]
                exposure = (weight + factor * self._floor(state)) * self.effort[k, j]
                change += sign * rise * exposure * rates.rate[entry]
        self.extra[j] += change

    @inline
    def _floor(self, state: int) -> float:
        return self.floor * (state & EVER)
