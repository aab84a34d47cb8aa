"""Moves of a and b when populations share them. Their pair counts and constants add up."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.jit import step
from strauss_scr.kernels.lanes import WIDTH, load, splat, store
from strauss_scr.kernels.moves.interaction import (
    NODES,
    Table,
    Tally,
    draw_interaction,
    log_constant,
    update_growth,
)
from strauss_scr.kernels.neighbours import close_pairs_by_range
from strauss_scr.kernels.random import Stream, integer, uniform
from strauss_scr.kernels.shelf import Shelf, at, size
from strauss_scr.kernels.state import live
from strauss_scr.kernels.varying.data import Integers
from strauss_scr.kernels.varying.members import Member


class Avoidance(NamedTuple):
    a_group: Integers  # by population
    b_group: Integers
    a_groups: int
    b_groups: int  # 0 if they are those of a, so that the two are drawn together
    pairs: NDArray[np.int64]  # (populations, ranges)
    sums: Table  # over one group, held as if for n = 0
    tally: Tally
    now: Any  # that group's a and b


@step
def _count_pairs(members: Shelf[Member], avoidance: Avoidance, p: int) -> None:
    state, n = at(members, p).state, 0
    animals, trial = state.animals, state.trial
    for i in range(state.now.points):
        trial.x[n], trial.y[n] = animals.x[i], animals.y[i]
        n += animals.kind[i] >= 0
    squares, work = avoidance.sums.squares, avoidance.tally.by_node
    close_pairs_by_range(state.cells, trial.x, trial.y, n, squares, avoidance.pairs[p], work)


@step
def _add_up(members: Shelf[Member], tables: Shelf[Table], avoidance: Avoidance, group: int) -> None:
    """If b is drawn apart from a, every range stands for the populations' present ones."""
    sums, pairs, fresh = avoidance.sums, avoidance.tally.pairs, True
    for p in range(size(members)):
        if avoidance.a_group[p] != group:
            continue
        state, table = at(members, p).state, at(tables, p)
        now, n = state.now, live(state)
        avoidance.now.a, avoidance.now.b, avoidance.now.range_index = now.a, now.b, now.range_index
        for k in range(len(pairs)):
            own = now.range_index if avoidance.b_groups else k
            pairs[k] = avoidance.pairs[p, own] + (0 if fresh else pairs[k])
            for term in range(sums.series.shape[1]):
                before = 0.0 if fresh else sums.series[k, term, 0]
                sums.series[k, term, 0] = before + table.series[own, term, n]
            for j in range(0, NODES, WIDTH):
                so_far = splat(0.0) if fresh else load(sums.at_nodes[0], k * NODES + j)
                store(
                    sums.at_nodes[0],
                    k * NODES + j,
                    so_far + load(table.at_nodes[n], own * NODES + j),
                )
        fresh = False


@step
def _draw_range(
    members: Shelf[Member], tables: Shelf[Table], avoidance: Avoidance, group: int, stream: Stream
) -> None:
    """A Gibbs draw of one group's b, by the Gumbel-max rule."""
    best, chosen = -math.inf, 0
    for k in range(len(avoidance.sums.ranges)):
        value = -math.log(-math.log(uniform(stream)))
        for p in range(size(members)):
            if avoidance.b_group[p] == group:
                state = at(members, p).state
                value -= log_constant(at(tables, p), live(state), state.now.a, k)
                value -= state.now.a * avoidance.pairs[p, k]
        if value > best:
            best, chosen = value, k
    for p in range(size(members)):
        if avoidance.b_group[p] == group:
            now = at(members, p).state.now
            now.b, now.range_index = avoidance.sums.ranges[chosen], chosen


@step
def draw_avoidance(
    members: Shelf[Member], tables: Shelf[Table], avoidance: Avoidance, stream: Stream
) -> None:
    """Draw every a and b, and record the density at which every a is 0."""
    for p in range(size(members)):
        _count_pairs(members, avoidance, p)
    drawn = avoidance.now
    # In units that leave the Bayes factor's formula as it is for one a.
    log_density_a0 = (avoidance.a_groups - 1) * math.log(avoidance.sums.edges[NODES])
    for group in range(avoidance.a_groups):
        _add_up(members, tables, avoidance, group)
        if avoidance.b_groups:
            drawn.range_index = integer(stream, 0, len(avoidance.sums.ranges))
        draw_interaction(drawn, stream, avoidance.sums, avoidance.tally)
        log_density_a0 += drawn.log_density_a0
        for p in range(size(members)):
            if avoidance.a_group[p] == group:
                now = at(members, p).state.now
                now.a = drawn.a
                if not avoidance.b_groups:
                    now.b, now.range_index = drawn.b, drawn.range_index
    for group in range(avoidance.b_groups):
        _draw_range(members, tables, avoidance, group, stream)
    for p in range(size(members)):
        state = at(members, p).state
        state.now.log_density_a0 = log_density_a0
        update_growth(state, at(tables, p), at(members, p).target.data.histories.m)
