"""Metropolis-Hastings shifts of the activity centres."""

from typing import NamedTuple

import numpy as np

from strauss_scr.kernels.elementary import log, squared_distance
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.lanes import WIDTH, Floats, fma, lane_numbers, load, store, where
from strauss_scr.kernels.likelihood import copy_block, evaluate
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
    store(state.trial.kind, i, load(state.animals.kind, i))
    # The proposal is reversible for a normal of variance size^2 / (1 - memory^2) about home.
    outwards = squared_distance(to_x, to_y, home_x, home_y) - squared_distance(x, y, home_x, home_y)
    hastings = outwards * (1.0 - memory * memory) / (size * size * 2.0)
    store(state.margin, i, hastings - log(uniforms(state.stream)))


@inline
def _judge_in_turn(state: State, n: int) -> None:
    """Take the change in repulsion from each margin, moving the neighbours of those that pass."""
    x, y, to_x, to_y = state.animals.x, state.animals.y, state.trial.x, state.trial.y
    cells, margin = state.cells, state.margin
    a, b2 = np.float32(state.now.a), np.float32(state.now.b**2)
    for i in range(n):
        margin[i] -= a * np.float32(pairs_gained(cells, x[i], y[i], to_x[i], to_y[i], b2))
        if margin[i] > 0:
            remove(cells, i)
            insert(cells, i, to_x[i], to_y[i])


@inline
def offer_shifts(state: State, target: Target, shifts: Shifts) -> None:
    """Propose a shift of each centre, and set its margin from all but the repulsion."""
    n, animals, trial, margin = state.now.points, state.animals, state.trial, state.margin
    for i in range(0, n, WIDTH):
        _propose(state, shifts, i)
    for i in range(n):
        if not contains(target.window, trial.x[i], trial.y[i]):
            trial.x[i], trial.y[i], margin[i] = animals.x[i], animals.y[i], -np.inf
    evaluate(target.data, rates_of(state.now, target.detection), state.beta, trial, 0, n)
    for i in range(0, n, WIDTH):
        gain = load(trial.log_likelihood, i) - load(animals.log_likelihood, i)
        gain = where(load(animals.kind, i) < 0.0, -np.inf, gain)  # parked
        store(margin, i, where(lane_numbers() < n - i, load(margin, i) + gain, -1.0))


@step
def shift_centres(state: State, target: Target, shifts: Shifts) -> None:
    """Offer each centre one shift. Only the pair counts need be taken in turn."""
    offer_shifts(state, target, shifts)
    if target.interacting:
        _judge_in_turn(state, state.now.points)
    for i in range(0, state.now.points, WIDTH):
        passed = load(state.margin, i) > 0.0
        copy_block(state.trial, state.animals, i, passed)
        store(shifts.accepted, i, load(shifts.accepted, i) + where(passed, 1.0, 0.0))


@step
def shift_excluded(state: State, target: Target, shifts: Shifts) -> None:
    """Walk the centres of the N - n auxiliary animals, which are uniform on the domain."""
    for i in range(state.now.points, target.prior.max_population, WIDTH):
        _propose(state, shifts, i)
    for i in range(state.now.points, target.prior.max_population):
        if contains(target.window, state.trial.x[i], state.trial.y[i]):
            state.animals.x[i], state.animals.y[i] = state.trial.x[i], state.trial.y[i]
