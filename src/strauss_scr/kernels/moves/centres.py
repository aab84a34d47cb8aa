"""Metropolis-Hastings shifts of the activity centres."""

from typing import NamedTuple

import numpy as np

from strauss_scr.kernels.elementary import log, squared_distance
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.lanes import WIDTH, Floats, fma, load, store
from strauss_scr.kernels.likelihood import copy_row, evaluate
from strauss_scr.kernels.neighbours import insert, pairs_gained, remove
from strauss_scr.kernels.random import normal_pairs, uniforms
from strauss_scr.kernels.state import State, Target, rates_of
from strauss_scr.kernels.window import contains


class Shifts(NamedTuple):
    """By row: s' = home + memory (s - home) + size Z. A memory of 1 is a plain random walk."""

    home_x: Floats
    home_y: Floats
    memory: Floats
    size: Floats
    accepted: Floats


@inline
def _propose(state: State, shifts: Shifts, i: int) -> None:
    x, y = load(state.animals.x, i), load(state.animals.y, i)
    home_x, home_y = load(shifts.home_x, i), load(shifts.home_y, i)
    memory, size = load(shifts.memory, i), load(shifts.size, i)
    across, up = normal_pairs(state.stream)
    to_x = fma(across, size, fma(memory, x - home_x, home_x))
    to_y = fma(up, size, fma(memory, y - home_y, home_y))
    store(state.trial.x, i, to_x)
    store(state.trial.y, i, to_y)
    # The proposal is reversible for a normal of variance size^2 / (1 - memory^2) about home.
    outwards = squared_distance(to_x, to_y, home_x, home_y) - squared_distance(x, y, home_x, home_y)
    hastings = outwards * (1.0 - memory * memory) / (size * size * 2.0)
    store(state.margin, i, hastings - log(uniforms(state.stream)))


@step
def shift_centres(state: State, target: Target, shifts: Shifts) -> None:
    """Offer each centre one shift. Only the pair counts need be taken in turn."""
    now, animals, trial = state.now, state.animals, state.trial
    for i in range(0, now.points, WIDTH):
        _propose(state, shifts, i)
    evaluate(target.data, rates_of(now, target.detection), state.beta, trial, 0, now.points)

    b2 = np.float32(now.b**2)
    for i in range(now.points):
        x, y = trial.x[i], trial.y[i]
        if not contains(target.window, x, y):
            continue
        margin = state.margin[i] + trial.log_likelihood[i] - animals.log_likelihood[i]
        if target.interacting:
            margin -= now.a * pairs_gained(state.cells, animals.x[i], animals.y[i], x, y, b2)
        if margin > 0:
            copy_row(trial, i, animals, i)
            shifts.accepted[i] += 1
            if target.interacting:
                remove(state.cells, i)
                insert(state.cells, i, x, y)


@step
def shift_excluded(state: State, target: Target, shifts: Shifts) -> None:
    """Walk the centres of the N - n auxiliary animals, which are uniform on the domain."""
    for i in range(state.now.points, target.prior.max_population, WIDTH):
        _propose(state, shifts, i)
    for i in range(state.now.points, target.prior.max_population):
        if contains(target.window, state.trial.x[i], state.trial.y[i]):
            state.animals.x[i], state.animals.y[i] = state.trial.x[i], state.trial.y[i]
