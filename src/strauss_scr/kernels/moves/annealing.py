"""Moving the centres while their repulsion passes from one (a, b) to another."""

from typing import NamedTuple

import numpy as np

from strauss_scr.kernels.jit import kernel, step
from strauss_scr.kernels.lanes import WIDTH, load
from strauss_scr.kernels.likelihood import copy_block
from strauss_scr.kernels.moves.centres import Shifts, offer_shifts
from strauss_scr.kernels.moves.interaction import Table, log_constant
from strauss_scr.kernels.neighbours import count_within, insert, pairs_gained, remove
from strauss_scr.kernels.shelf import Shelf, at, size
from strauss_scr.kernels.state import State, Target, live


class Pattern(NamedTuple):
    """One population's centres, with what is needed to move and to weigh them."""

    state: State
    target: Target
    shifts: Shifts
    table: Table


@kernel
def anneal(patterns: Shelf[Pattern], a: float, k: int, sweeps: int, backwards: bool) -> float:
    """Carry them all to a and the k-th range. Returns the log of the path's weight."""
    log_weight = 0.0
    for p in range(size(patterns)):
        state, target, shifts, table = at(patterns, p)
        now, n = state.now, live(state)
        log_weight += log_constant(table, n, now.a, now.range_index) - log_constant(table, n, a, k)
        log_weight -= _carry(state, target, shifts, a, table.ranges[k], sweeps, backwards)
    return log_weight


@step
def _carry(
    state: State, target: Target, shifts: Shifts, a: float, b: float, sweeps: int, backwards: bool
) -> float:
    """Returns the mean, along the way, of the new a P_b less the old.

    Undoing a sweep takes the centres in the other order, so the caller tosses for `backwards`.
    """
    n, animals, trial, cells = state.now.points, state.animals, state.trial, state.cells
    old_a, old_b2, b2 = state.now.a, np.float32(state.now.b**2), np.float32(b * b)
    gap = 0.0
    for i in range(n):
        if animals.kind[i] >= 0:
            gap += a * (count_within(cells, animals.x[i], animals.y[i], b2) - 1) / 2
            gap -= old_a * (count_within(cells, animals.x[i], animals.y[i], old_b2) - 1) / 2
    gaps = gap
    for sweep in range(sweeps):
        way = (sweep + 1) / (sweeps + 1)
        offer_shifts(state, target, shifts)
        for turn in range(n):
            i = n - 1 - turn if backwards else turn
            x, y, to_x, to_y = animals.x[i], animals.y[i], trial.x[i], trial.y[i]
            push = old_a * pairs_gained(cells, x, y, to_x, to_y, old_b2)
            extra = a * pairs_gained(cells, x, y, to_x, to_y, b2) - push
            state.margin[i] -= push + way * extra
            if state.margin[i] > 0:
                remove(cells, i)
                insert(cells, i, to_x, to_y)
                gap += extra
        for i in range(0, n, WIDTH):
            copy_block(trial, animals, i, load(state.margin, i) > 0.0)
        gaps += gap
    return gaps / (sweeps + 1)
