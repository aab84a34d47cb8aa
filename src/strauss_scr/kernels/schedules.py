"""The order in which the moves are made. Each schedule fills a `Trace`."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.jit import by_type, kernel, step
from strauss_scr.kernels.lanes import Floats
from strauss_scr.kernels.likelihood import PARKED, evaluate
from strauss_scr.kernels.moves.centres import Shifts, shift_centres, shift_excluded
from strauss_scr.kernels.moves.exchange import (
    Auxiliary,
    exchange_guided,
    exchange_nearby,
    exchange_population,
)
from strauss_scr.kernels.moves.interaction import (
    Table,
    Tally,
    count_pairs,
    draw_interaction,
    draw_range,
    update_growth,
    walk_strength,
    weigh_nodes,
)
from strauss_scr.kernels.moves.population import births_and_deaths, draw_inclusion, update_flags
from strauss_scr.kernels.moves.presence import draw_inhabited, draw_presence
from strauss_scr.kernels.moves.proposals import EFFECTS, STRENGTH
from strauss_scr.kernels.moves.pseudolikelihood import walk_pseudolikelihood
from strauss_scr.kernels.moves.rates import walk_detection, walk_thinning
from strauss_scr.kernels.neighbours import rebuild, remove
from strauss_scr.kernels.nursery import Nursery
from strauss_scr.kernels.state import State, Target, Walks, rates_of


class Tuning(NamedTuple):
    """The proposals. They change only between calls, during warm-up."""

    walk: Shifts
    leap: Shifts  # about each caught animal's own posterior
    detection: Walks
    interaction: Walks
    effects: Walks
    nursery: Nursery
    sweeps: int  # of the centres, per draw
    jumps: int  # births and deaths per sweep
    shared: Any = None  # if detection varies, the shelf that kernels/varying works on


class Trace(NamedTuple):
    scalars: Any  # (draws,) records
    beta: NDArray[np.float64]  # (draws, p)
    extras: NDArray[np.float64]
    present: NDArray[np.int64]  # (draws, T)
    centres: Floats  # (snapshots, 2, N): NaN where there is no animal
    stride: int  # draws between snapshots
    first: int = 0  # the number of its first draw, if it is a stretch of a longer trace


@kernel
def refresh(state: State, target: Target) -> None:
    """Rebuild every cache from the centres and parameters."""
    now, animals = state.now, state.animals
    evaluate(target.data, rates_of(now, target.detection), state.beta, animals, 0, now.points)
    if target.interacting:
        rebuild(state.cells, animals.x, animals.y, now.points)
        for i in range(now.points):
            if animals.kind[i] == PARKED:
                remove(state.cells, i)


@by_type
def finish_draw(shared: None, state: State, target: Target, tuning: Tuning) -> None:
    """The moves that all schedules share."""
    walk_detection(state, target, tuning.detection)
    if target.data.thinning:
        walk_thinning(state, target, tuning.effects)
    draw_inhabited(state, target)
    if len(state.present):
        draw_presence(state, target)


@step
def record(state: State, target: Target, trace: Trace, draw: int) -> None:
    draw_inclusion(state, target)
    trace.scalars[draw] = state.now
    for k in range(len(state.beta)):
        trace.beta[draw, k] = state.beta[k]
    for k in range(len(state.extras)):
        trace.extras[draw, k] = state.extras[k]
    for t in range(len(state.present)):
        trace.present[draw, t] = state.present[t]
    if (trace.first + draw) % trace.stride == 0 and len(trace.centres):
        snapshot = trace.centres[(trace.first + draw) // trace.stride]
        for i in range(state.now.points):
            snapshot[0, i] = state.animals.x[i] if state.inhabited[i] else math.nan
            snapshot[1, i] = state.animals.y[i]


@kernel
def run_tuned(
    state: State, target: Target, tuning: Tuning, trace: Trace, table: Table, tally: Tally
) -> None:
    for draw in range(len(trace.scalars)):
        for sweep in range(tuning.sweeps):
            shift_centres(state, target, tuning.leap if sweep else tuning.walk)
            if target.interacting:
                count_pairs(state, table, tally)
                draw_interaction(state.now, state.stream, table, tally)
                update_growth(state, table, target.data.histories.m)
            births_and_deaths(state, target, tuning.nursery, tuning.jumps)
            if target.data.thinning:  # its intercept and the number of points creep along together
                walk_thinning(state, target, tuning.effects)
        finish_draw(tuning.shared, state, target, tuning)
        record(state, target, trace, draw)


@kernel
def run_published(
    state: State, target: Target, tuning: Tuning, trace: Trace, table: Table, tally: Tally
) -> None:
    """Section 3 of the paper: Metropolis within Gibbs, over all N animals."""
    for draw in range(len(trace.scalars)):
        shift_centres(state, target, tuning.walk)
        shift_excluded(state, target, tuning.walk)
        if target.interacting:
            count_pairs(state, table, tally)
            weigh_nodes(state.now, table, tally)
            walk_strength(state, table, tally, tuning.interaction)
            draw_range(state, table, tally)
            update_growth(state, table, target.data.histories.m)
        update_flags(state, target)
        finish_draw(tuning.shared, state, target, tuning)
        record(state, target, trace, draw)


@kernel
def run_exchange(
    state: State, target: Target, tuning: Tuning, trace: Trace, aux: Auxiliary
) -> None:
    for draw in range(len(trace.scalars)):
        for sweep in range(tuning.sweeps):
            shift_centres(state, target, tuning.leap if sweep else tuning.walk)
            if target.interacting:
                exchange_guided(state, target, aux)
            first = EFFECTS if sweep or draw % 4 else STRENGTH  # a and b have the guided move too
            exchange_nearby(state, target, aux, tuning.interaction, tuning.effects, first)
            if sweep % 2:  # a long run of births and deaths costs little beside its inner chain
                exchange_population(state, target, aux, tuning.nursery, 12 * tuning.jumps)
        finish_draw(tuning.shared, state, target, tuning)
        record(state, target, trace, draw)


@kernel
def run_pseudolikelihood(
    state: State, target: Target, tuning: Tuning, trace: Trace, dummies: Floats
) -> None:
    for draw in range(len(trace.scalars)):
        for sweep in range(tuning.sweeps):
            shift_centres(state, target, tuning.leap if sweep else tuning.walk)
            walk_pseudolikelihood(state, target, dummies, tuning.interaction, tuning.effects)
            births_and_deaths(state, target, tuning.nursery, tuning.jumps)
        finish_draw(tuning.shared, state, target, tuning)
        record(state, target, trace, draw)
