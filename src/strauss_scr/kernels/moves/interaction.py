"""Moves of the strength a and the range b, with c_n(a, b) read from the table of constants."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.elementary import exp
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.lanes import WIDTH, Floats, aligned, fma, load, splat, store, total
from strauss_scr.kernels.neighbours import close_pairs_by_range
from strauss_scr.kernels.random import Stream, accepts, normal, uniform
from strauss_scr.kernels.state import State, Walks

NODES = 64
JITTER = 0.1


class Table(NamedTuple):
    """log(c_n / |D|^n) as a Chebyshev series in a, and at the Gauss-Legendre nodes of a's range.

    Node j stands for the values of a from edges[j] to edges[j + 1]; their width is its weight.
    """

    ranges: NDArray[np.float64]  # (B,)
    squares: Floats
    series: NDArray[np.float64]  # (B, terms, N + 1)
    at_nodes: Floats  # (N + 1, B NODES)
    nodes: Floats
    weights: Floats
    edges: NDArray[np.float64]


class Tally(NamedTuple):
    """Room for one chain's pair counts, and the masses that they give each b and node."""

    pairs: NDArray[np.int64]
    by_range: NDArray[np.float64]
    by_node: Floats


def new_tally(table: Table) -> Tally:
    count = len(table.ranges)
    return Tally(np.zeros(count, dtype=np.int64), np.zeros(count), aligned(count * NODES))


@inline
def log_constant(table: Table, n: int, a: float, k: int) -> float:
    """log(c_n / |D|^n) at a and the k-th range."""
    x = 2 * a / table.edges[NODES] - 1
    value, previous, current = 0.0, x, 1.0
    for term in range(table.series.shape[1]):
        value += table.series[k, term, n] * current
        previous, current = current, 2 * x * current - previous
    return value


@inline
def log_density(table: Table, tally: Tally, n: int, a: float, k: int) -> float:
    """The log of the Strauss density, equation (2), plus n log|D|."""
    return -a * tally.pairs[k] - log_constant(table, n, a, k)


@step
def update_growth(state: State, table: Table, m: int) -> None:
    """Bring `log_growth` up to date with a and b."""
    growth = state.log_growth[m:]
    for n in range(len(growth)):
        growth[n] = 0.0
    x = 2 * state.now.a / table.edges[NODES] - 1
    previous, current = x, 1.0
    for term in range(table.series.shape[1]):
        series = table.series[state.now.range_index, term, m - state.now.parked :]
        for n in range(min(len(growth), len(series) - 1)):
            growth[n] += (series[n + 1] - series[n]) * current
        previous, current = current, 2 * x * current - previous


@inline
def _pick(masses: NDArray, mass: float) -> tuple[int, float]:
    """The index at which the running sum passes `mass`, and the mass left over there."""
    k = 0
    while k < len(masses) - 1 and mass >= masses[k]:
        mass -= masses[k]
        k += 1
    return k, mass


@inline
def _node_of(table: Table, a: float) -> int:
    j = 0
    for edge in table.edges[1:NODES]:
        j += edge <= a
    return j


@inline
def count_pairs(state: State, table: Table, tally: Tally) -> None:
    x, y, n = state.animals.x, state.animals.y, state.now.points
    close_pairs_by_range(state.cells, x, y, n, table.squares, tally.pairs, tally.by_node)


@step
def weigh_nodes(now: Any, table: Table, tally: Tally) -> float:
    """Spread p(a, b | centres) over the nodes, given the pair counts. Returns the total mass.

    It also records log p(a = 0 | centres), whose mean gives the Savage-Dickey Bayes factor.
    """
    log_constants = table.at_nodes[now.points]
    # Measure from the best of a few nodes, or the current value, so that exp cannot overflow.
    peak = max(0.0, log_density(table, tally, now.points, now.a, now.range_index))
    for k in range(len(table.ranges)):
        for j in range(0, NODES, 4):
            peak = max(peak, -table.nodes[j] * tally.pairs[k] - log_constants[k * NODES + j])
    mass = 0.0
    for k in range(len(table.ranges)):
        masses = splat(0.0)
        for j in range(0, NODES, WIDTH):
            cost = fma(load(table.nodes, j), tally.pairs[k], load(log_constants, k * NODES + j))
            block = exp(-peak - cost) * load(table.weights, j)
            store(tally.by_node, k * NODES + j, block)
            masses += block
        tally.by_range[k] = total(masses)
        mass += tally.by_range[k]
    now.log_density_a0 = math.log(len(table.ranges) / mass) - peak
    return mass


@step
def draw_from_nodes(now: Any, stream: Stream, table: Table, tally: Tally) -> tuple[float, int]:
    """Propose a and the number of a range, reversibly for the step function that the nodes make.

    With the ranges laid end to end, the current quantile u goes to about 1 - u. That mirror image
    lies further off than a fresh draw would, and the centres hold (a, b) on a short lead.
    """
    mass, k, j = weigh_nodes(now, table, tally), now.range_index, _node_of(table, now.a)
    below = tally.by_node[k * NODES + j] * (now.a - table.edges[j]) / table.weights[j]
    for earlier in tally.by_range[:k]:
        below += earlier
    for earlier in tally.by_node[k * NODES : k * NODES + j]:
        below += earlier
    quantile = abs(1 - below / mass + JITTER * (uniform(stream) - 0.5))
    k, rest = _pick(tally.by_range, mass * min(quantile, 2 - quantile))
    j, rest = _pick(tally.by_node[k * NODES : (k + 1) * NODES], rest)
    within = min(rest / tally.by_node[k * NODES + j], 0.999)
    return table.edges[j] + within * table.weights[j], k


@step
def log_step(table: Table, tally: Tally, a: float, k: int) -> float:
    """The log of that step function's height."""
    j = _node_of(table, a)
    return math.log(tally.by_node[k * NODES + j] / table.weights[j])


@step
def draw_interaction(now: Any, stream: Stream, table: Table, tally: Tally) -> None:
    """Draw (a, b) jointly from the nodes, and correct for their steps by Metropolis-Hastings."""
    a, k = draw_from_nodes(now, stream, table, tally)
    log_ratio = log_density(table, tally, now.points, a, k) - log_step(table, tally, a, k)
    log_ratio -= log_density(table, tally, now.points, now.a, now.range_index)
    if accepts(stream, log_ratio + log_step(table, tally, now.a, now.range_index)):
        now.a, now.b, now.range_index = a, table.ranges[k], k


@step
def walk_strength(state: State, table: Table, tally: Tally, walks: Walks) -> None:
    """A Gaussian Metropolis step of a. Follows `count_pairs`."""
    now = state.now
    walks.offered[0] += 1
    a = now.a + normal(state.stream) * walks.directions[0, 0]
    if 0 < a < table.edges[NODES]:
        log_ratio = log_density(table, tally, now.points, a, now.range_index)
        log_ratio -= log_density(table, tally, now.points, now.a, now.range_index)
        if accepts(state.stream, log_ratio):
            now.a = a
            walks.accepted[0] += 1


@step
def draw_range(state: State, table: Table, tally: Tally) -> None:
    """A Gibbs draw of b given a, by the Gumbel-max rule. Follows `count_pairs`."""
    now, best = state.now, -math.inf
    for k in range(len(table.ranges)):
        value = log_density(table, tally, now.points, now.a, k)
        value -= math.log(-math.log(uniform(state.stream)))
        if value > best:
            best, now.b, now.range_index = value, table.ranges[k], k
