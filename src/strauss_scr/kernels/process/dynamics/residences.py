"""The links that make lives of the rows of several periods' animals."""

import numpy as np

from strauss_scr.kernels.animals import Animals, swap_rows
from strauss_scr.kernels.elementary import greatest, least, squared_distance
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.random import Stream, integer
from strauss_scr.kernels.simd import Vector, fma, splat
from strauss_scr.kernels.structs import Floats, Integers, Integers2, Struct, Variable, virtual
from strauss_scr.model.dynamics import BLUR

NONE = -1
NOWHERE = -1e9  # the coordinates of an animal that is absent


@inline
def closeness(x: Vector, y: Vector, other_x: float, other_y: float, b: float) -> Vector:
    """Find how far each of a block of places counts as within b of another, from 0 to 1."""
    slope = np.float32(-0.5 / BLUR) / np.float32(b * b)
    share = fma(squared_distance(x, y, other_x, other_y), slope, 0.5 + 0.5 / BLUR)
    return least(greatest(share, splat(0.0)), splat(1.0))


class Residences(Struct):
    """Each is a row of one period's animals, and has a number that it keeps if rows are swapped.

    One that is only proposed has its links too, and waits in a row past the period's n.
    """

    stream: Stream
    limit: int  # N, for each period
    periods: tuple[Animals, ...]
    members: Integers2  # by period and row
    waiting: Integers  # by period
    # By residence.
    period: Integers
    row: Integers
    present: Integers
    before: Integers  # the same animal's, in the period before
    after: Integers
    animal: Integers  # its number in the survey, or NONE if it was never caught
    removed: Integers
    # Whether the step that led to it was diverted by the domain's edge, and if so that step.
    diverted: Integers
    step_across: Floats
    step_up: Floats
    candidates_drawn: Integers  # for `settling`: a bit for each set that it has drawn
    unused: Integers
    unused_count: Variable[int]
    # Those that have changed since `settling` last looked.
    changed: Integers
    changed_count: Variable[int]
    has_changed: Integers

    @inline
    def size(self, t: int) -> int:
        return self.periods[t].n

    @inline
    def rows_of(self, i: int) -> Animals:
        return self.periods[self.period[i]]

    @inline
    def centre(self, i: int) -> tuple[float, float]:
        return self.rows_of(i).x[self.row[i]], self.rows_of(i).y[self.row[i]]

    @inline
    def traits(self, i: int) -> int:
        return int(self.rows_of(i).traits[self.row[i]])

    @inline
    def log_likelihood(self, i: int) -> float:
        return self.rows_of(i).log_weight[self.row[i]]

    @inline
    def has_records(self, i: int) -> bool:
        return self.row[i] < self.rows_of(i).caught or self.rows_of(i).owned[self.row[i]] > 0

    @inline
    def is_present(self, i: int) -> bool:
        return i != NONE and self.present[i] > 0

    @virtual
    def propose(self, t: int, x: float, y: float, traits: int, animal: int) -> int:
        self.unused_count -= 1
        i, rows = self.unused[self.unused_count], self.periods[t]
        self.row[i] = row = rows.n + self.waiting[t]
        self.waiting[t] += 1
        rows.x[row], rows.y[row], rows.traits[row], self.members[t, row] = x, y, traits, i
        self.period[i], self.animal[i], self.candidates_drawn[i], rows.owned[row] = t, animal, 0, 0
        self.before[i], self.after[i], self.diverted[i] = NONE, NONE, 0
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
        (x, y), (from_x, from_y) = self.centre(i), self.centre(self.before[i])
        return x - from_x, y - from_y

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
        t = self.period[i]
        self.waiting[t] -= 1
        self._swap(i, self.size(t) + self.waiting[t])
        self.unused[self.unused_count] = i
        self.unused_count += 1

    @inline
    def note_change(self, i: int) -> None:
        if i != NONE and not self.has_changed[i]:
            self.changed[self.changed_count], self.has_changed[i] = i, 1
            self.changed_count += 1

    @inline
    def _swap(self, i: int, row: int) -> None:
        members, own = self.members[self.period[i]], self.row[i]
        if own != row:
            swap_rows(self.rows_of(i), own, row)
            members[own], members[row] = members[row], i
            self.row[members[own]], self.row[i] = own, row

    @inline
    def set_present(self, i: int, present: bool) -> None:
        rows, change = self.rows_of(i), 1 if present else -1
        self._swap(i, rows.n if present else rows.n - 1)
        rows.n += change
        self.waiting[self.period[i]] -= change
        self.present[i] = present

    @step
    def shuffle(self, t: int) -> None:
        """Put a period's uncaught in a random order, so that no sweep's order depends on them."""
        rows = self.periods[t]
        for row in range(rows.caught, rows.n):
            self._swap(self.members[t, row], integer(self.stream, rows.caught, row + 1))
