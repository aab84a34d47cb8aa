"""How many animals each population has: their prior, its effects, and animals of unknown class.

Each population's number of points is Poisson. Those of one *pool* have means in known ratios, and
the sum of these has a flat prior and is summed out. Alone in its pool, a population's n is uniform.
"""

import math
from typing import NamedTuple

import numpy as np

from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.likelihood import PARKED, copy_row, endow, evaluate
from strauss_scr.kernels.moves.interaction import Table, log_constant
from strauss_scr.kernels.neighbours import count_within, insert, remove
from strauss_scr.kernels.random import Stream, accepts, integer
from strauss_scr.kernels.shelf import Shelf, at, size
from strauss_scr.kernels.state import State, Walks, live, rates_of, step_size
from strauss_scr.kernels.varying.data import Integers
from strauss_scr.kernels.varying.members import Doubles, Member


class Abundance(NamedTuple):
    tied: bool  # False if each population's own prior of n will do
    pooled: bool  # all in one pool, or each in its own
    most: Integers  # N, by population
    log_area: Doubles
    multipliers: Doubles  # (populations, effects)
    effects: Doubles
    sd: Doubles
    walks: Walks
    log_share: Doubles  # of its pool's mean, by population
    logs: Doubles  # of 0, 1, 2, ...
    twins: Integers  # (animals of unknown class, populations that each could be in, 2)
    choices: Integers  # how many of those each has; the pairs are of population and row


@step
def _in_pool(members: Shelf[Member], abundance: Abundance, p: int) -> int:
    count = 0
    for q in range(size(members)):
        if abundance.pooled or q == p:
            count += live(at(members, q).state)
    return count


@step
def set_birth_odds(members: Shelf[Member], abundance: Abundance, p: int) -> None:
    """Given the other populations. The odds go by the number of rows, parked ones included."""
    state, target = at(members, p).state, at(members, p).target
    m, odds, logs = target.data.histories.m, target.prior.log_birth_odds, abundance.logs
    offset = _in_pool(members, abundance, p) - state.now.points
    full = abundance.most[p] + state.now.parked
    for n in range(m, full):
        odds[n] = logs[n + offset + 1] + abundance.log_share[p] - logs[n - m + 1]
    for n in range(full, len(odds)):
        odds[n] = -math.inf


@step
def _log_split(members: Shelf[Member], abundance: Abundance) -> float:
    """Set the shares. Returns the effects' log prior, and the log chance of the present split."""
    log_share, value, whole = abundance.log_share, 0.0, 0.0
    for p in range(len(log_share)):
        log_share[p] = abundance.log_area[p]
        for k in range(len(abundance.effects)):
            log_share[p] += abundance.multipliers[p, k] * abundance.effects[k]
        whole += math.exp(log_share[p])
    for p in range(len(log_share)):
        log_share[p] -= math.log(whole)
        value += live(at(members, p).state) * log_share[p]
    for k in range(len(abundance.effects)):
        value -= (abundance.effects[k] / abundance.sd[k]) ** 2 / 2
    return value


@step
def walk_density(members: Shelf[Member], abundance: Abundance, stream: Stream) -> None:
    walks, effects = abundance.walks, abundance.effects
    current = _log_split(members, abundance)
    for k in range(len(walks.directions)):
        walks.offered[k] += 1
        stride = step_size(stream, walks)
        for j in range(len(effects)):
            effects[j] += stride * walks.directions[k, j]
        proposed = _log_split(members, abundance)
        if accepts(stream, proposed - current):
            current = proposed
            walks.accepted[k] += 1
        else:
            for j in range(len(effects)):
                effects[j] -= stride * walks.directions[k, j]
    _log_split(members, abundance)


@inline
def _log_room(state: State, table: Table, x: float, y: float, itself: int) -> float:
    """The Strauss density's factor for a centre at (x, y), beside the population's others."""
    now, n = state.now, live(state) - itself
    close = count_within(state.cells, x, y, np.float32(now.b**2)) - itself
    growth = log_constant(table, n + 1, now.a, now.range_index)
    return -now.a * close - growth + log_constant(table, n, now.a, now.range_index)


@step
def migrate(members: Shelf[Member], tables: Shelf[Table], abundance: Abundance, u: int) -> None:
    """Offer an animal of unknown class a place in another population, with the same centre."""
    twins, choices, home = abundance.twins[u], abundance.choices[u], 0
    while at(members, twins[home, 0]).state.animals.kind[twins[home, 1]] == PARKED:
        home += 1
    p, row = np.int64(twins[home, 0]), np.int64(twins[home, 1])
    old = at(members, p).state
    away = (home + integer(old.stream, 1, choices)) % choices
    q, to = np.int64(twins[away, 0]), np.int64(twins[away, 1])
    new, target = at(members, q).state, at(members, q).target
    if live(new) == abundance.most[q]:
        return
    x, y = old.animals.x[row], old.animals.y[row]
    new.trial.x[to], new.trial.y[to] = x, y
    endow(target.data, new.stream, new.trial, to, to + 1)
    evaluate(target.data, rates_of(new.now, target.detection), new.beta, new.trial, to, to + 1)
    log_ratio = new.trial.log_likelihood[to] - old.animals.log_likelihood[row]
    log_ratio += abundance.log_share[q] - abundance.log_share[p]
    if not abundance.pooled:
        log_ratio += math.log((live(new) + 1) / live(old))
    if target.interacting:
        log_ratio += _log_room(new, at(tables, q), x, y, 0) - _log_room(old, at(tables, p), x, y, 1)
    if accepts(old.stream, log_ratio):
        copy_row(new.trial, to, new.animals, to)
        old.animals.kind[row], old.animals.log_likelihood[row] = PARKED, 0
        old.now.parked += 1
        new.now.parked -= 1
        if target.interacting:
            remove(old.cells, row)
            insert(new.cells, to, x, y)
