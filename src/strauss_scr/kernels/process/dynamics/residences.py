"""Where each animal is in each period, and the links that make lives of those."""

import numpy as np

from strauss_scr.kernels.elementary import greatest, least, squared_distance
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.random import Stream, integer
from strauss_scr.kernels.simd import Vector, fma, splat
from strauss_scr.kernels.structs import (
    Floats,
    Floats2,
    Integers,
    Integers2,
    Struct,
    Variable,
    virtual,
)
from strauss_scr.model.dynamics import BLUR

NONE = -1
EMPTY, NOWHERE = 1e9, -1e9  # coordinates: of an unused place, and of an animal that is absent


@inline
def closeness(x: Vector, y: Vector, other_x: float, other_y: float, b: float) -> Vector:
    """Find how far each of a block of places counts as within b of another, from 0 to 1."""
    slope = np.float32(-0.5 / BLUR) / np.float32(b * b)
    share = fma(squared_distance(x, y, other_x, other_y), slope, 0.5 + 0.5 / BLUR)
    return least(greatest(share, splat(0.0)), splat(1.0))


class Residences(Struct):
    """Each has a number. One that is only proposed keeps its links, but is no period's member."""

    stream: Stream
    limit: int  # N, for each period
    period: Integers
    before: Integers  # the same animal's, in the period before
    after: Integers
    animal: Integers  # its number in the survey, or NONE if it was never caught
    caught_row: Integers  # among the period's animals, or NONE if it was not caught then
    removed: Integers
    traits: Integers
    x: Floats
    y: Floats
    # Whether the step that led to it was diverted by the domain's edge, and if so that step.
    diverted: Integers
    step_across: Floats
    step_up: Floats
    log_likelihood: Floats
    row: Integers  # where its period's site lists it
    candidates_drawn: Integers  # for `settling`: a bit for each set that it has drawn
    place: Integers  # among its period's members, or NONE
    sizes: Integers  # by period
    members: Integers2
    member_x: Floats2
    member_y: Floats2
    unused: Integers
    unused_count: Variable[int]
    # Those that have changed since `settling` last looked.
    changed: Integers
    changed_count: Variable[int]
    has_changed: Integers

    @inline
    def is_present(self, i: int) -> bool:
        return i != NONE and self.place[i] != NONE

    @virtual
    def propose(self, period: int, x: float, y: float, traits: int, animal: int) -> int:
        self.unused_count -= 1
        i = self.unused[self.unused_count]
        self.period[i], self.x[i], self.y[i] = period, x, y
        self.traits[i], self.animal[i], self.candidates_drawn[i] = traits, animal, 0
        self.before[i] = self.after[i] = NONE
        self.diverted[i] = 0
        return i

    @inline
    def link(self, earlier: int, later: int) -> None:
        self.after[earlier], self.before[later] = later, earlier

    @inline
    def note_step(self, i: int, diverted: bool, across: float, up: float) -> None:
        """Keep the step that led to a residence, which its place does not show if diverted."""
        self.diverted[i], self.step_across[i], self.step_up[i] = diverted, across, up

    @inline
    def step_to(self, i: int) -> tuple[float, float]:
        if self.diverted[i]:
            return self.step_across[i], self.step_up[i]
        return self.x[i] - self.x[self.before[i]], self.y[i] - self.y[self.before[i]]

    @inline
    def is_tied(self, i: int) -> bool:
        """Tell whether a residence is at an end of a diverted step, and so cannot move alone."""
        return self.diverted[i] > 0 or (self.after[i] != NONE and self.diverted[self.after[i]] > 0)

    @step
    def discard(self, i: int) -> None:
        if self.before[i] != NONE:
            self.after[self.before[i]] = NONE
        if self.after[i] != NONE:
            self.before[self.after[i]], self.diverted[self.after[i]] = NONE, 0
        self.unused[self.unused_count] = i
        self.unused_count += 1

    @inline
    def note_change(self, i: int) -> None:
        if i != NONE and not self.has_changed[i]:
            self.changed[self.changed_count], self.has_changed[i] = i, 1
            self.changed_count += 1

    @inline
    def put(self, i: int, place: int) -> None:
        t = self.period[i]
        self.place[i], self.members[t, place] = place, i
        self.member_x[t, place], self.member_y[t, place] = self.x[i], self.y[i]

    @inline
    def join(self, i: int) -> None:
        self.put(i, self.sizes[self.period[i]])
        self.sizes[self.period[i]] += 1

    @inline
    def leave(self, i: int) -> None:
        t = self.period[i]
        self.sizes[t] -= 1
        self.put(self.members[t, self.sizes[t]], self.place[i])
        self.member_x[t, self.sizes[t]], self.place[i] = EMPTY, NONE

    @step
    def shuffle(self, t: int) -> None:
        """Put a period's members in a random order, so that no sweep's order depends on them."""
        for place in range(self.sizes[t]):
            i, other = self.members[t, place], integer(self.stream, 0, place + 1)
            self.put(self.members[t, other], place)
            self.put(i, other)
