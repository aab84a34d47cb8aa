"""The exchange algorithm (Murray, Ghahramani and MacKay 2006), which needs no constant.

An auxiliary pattern, drawn under the proposed parameters, stands in for the unknown ratio of
constants. It comes from an inner chain that starts at the centres (Liang 2010). Rough constants
guide the proposals: their errors cost time, and leave the posterior as it is.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.habitat import linear_predictor
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.lanes import Floats
from strauss_scr.kernels.likelihood import Animals, copy_rows
from strauss_scr.kernels.moves.interaction import (
    Table,
    Tally,
    count_pairs,
    draw_from_nodes,
    log_constant,
    log_step,
    update_growth,
)
from strauss_scr.kernels.moves.population import births_and_deaths
from strauss_scr.kernels.moves.proposals import (
    EFFECTS,
    adopt,
    current_process,
    log_terms,
    moves_of,
    propose,
)
from strauss_scr.kernels.neighbours import Neighbours, count_within, insert, rebuild, remove
from strauss_scr.kernels.nursery import Nursery
from strauss_scr.kernels.random import Stream, accepts, integer, uniform
from strauss_scr.kernels.state import State, Target, Walks
from strauss_scr.kernels.strauss import Pattern, Process, bridge, sweep
from strauss_scr.kernels.window import scatter

MEMORY_LEFT = 0.1
# Points in the best habitat move least and say most about beta, so memory of them misleads most.
MEMORY_LEFT_FOR_EFFECTS = 0.01
MAX_SWEEPS = 300
MAX_BRIDGE = 40  # sweeps
TRIES = 32  # places weighed for each point that is added to or taken from the auxiliary pattern


class Auxiliary(NamedTuple):
    pattern: Pattern
    sweeps: int  # of every inner chain, or 0 to suit each to its process
    usage: NDArray[np.int64]  # inner chains run, and their sweeps in all
    saved: Animals  # the population before a run of births and deaths
    probes: Floats  # (2, some): fixed uniform points, for a rough mean of exp(X beta)
    guide: Table
    tally: Tally
    cell_width: float  # about each of the guide's ranges if b is continuous, else 0


@inline
def _nearest_range(guide: Table, b: float) -> int:
    k = 0
    while k + 1 < len(guide.ranges) and guide.ranges[k + 1] - b < b - guide.ranges[k]:
        k += 1
    return k


@step
def _habitat_moments(target: Target, aux: Auxiliary, process: Process) -> tuple[float, float]:
    """Rough means over the domain of exp(X beta) and of its square."""
    if not len(process.beta):
        return 1.0, 1.0
    x, y, mean, square = aux.probes[0], aux.probes[1], 0.0, 0.0
    for j in range(len(x)):
        weight = math.exp(linear_predictor(target.data.habitat, process.beta, x[j], y[j]))
        mean, square = mean + weight / len(x), square + weight**2 / len(x)
    return mean, square


@step
def _inner_sweeps(target: Target, aux: Auxiliary, process: Process, memory: float) -> int:
    """Enough that the hardest point to move stays put with a chance under `memory`.

    That point has no neighbours, so it accepts a uniform place with chance E[exp(-a k(u))], which
    is c_n / (|D| c_(n-1)); uneven habitat lowers this. A point that moves forgets where it was.
    """
    n, k = max(process.n, 1), _nearest_range(aux.guide, process.b)
    growth = log_constant(aux.guide, n, process.a, k) - log_constant(aux.guide, n - 1, process.a, k)
    mean, square = _habitat_moments(target, aux, process)
    moves = min(math.exp(growth) * mean**2 / square, 0.9)
    return math.ceil(min(math.log(memory) / math.log1p(-moves), MAX_SWEEPS))


@step
def _draw_auxiliary(
    state: State, target: Target, aux: Auxiliary, process: Process, memory: float
) -> None:
    points = aux.pattern
    for i in range(process.n):
        points.x[i], points.y[i] = state.animals.x[i], state.animals.y[i]
    rebuild(points.cells, points.x, points.y, process.n)
    sweeps = aux.sweeps or _inner_sweeps(target, aux, process, memory)
    aux.usage[0] += 1
    aux.usage[1] += sweeps
    for _ in range(sweeps):
        sweep(points, target.window, target.data.habitat, process, state.stream)


@step
def _log_density_ratio(
    target: Target, new: Process, old: Process, cells: Neighbours, x: Floats, y: Floats
) -> float:
    new_pull, new_push = log_terms(target, new, cells, x, y)
    old_pull, old_push = log_terms(target, old, cells, x, y)
    return (new_pull - new_push) - (old_pull - old_push)


@inline
def _noise_of_range(target: Target, new: Process, old: Process) -> float:
    """Roughly the variance that a change of b adds to the ratio; the same in both directions.

    It comes from the pairs between the two ranges. A bridge of about as many sweeps averages it
    away. That costs too much for every move, but changes of b are rare and the slowest to mix.
    """
    pairs = new.n**2 / 2 * math.pi * abs(new.b**2 - old.b**2) / target.window.area
    return new.a * old.a * math.exp(-(new.a + old.a) / 4) * pairs


@step
def _exchanged(
    state: State, target: Target, aux: Auxiliary, new: Process, log_ratio: float, memory: float
) -> bool:
    """Whether to accept a new process, given the log of its prior and Hastings ratios."""
    old, animals, points = current_process(state, target), state.animals, aux.pattern
    _draw_auxiliary(state, target, aux, new, memory)
    log_ratio += _log_density_ratio(target, new, old, state.cells, animals.x, animals.y)
    log_ratio -= _log_density_ratio(target, new, old, points.cells, points.x, points.y)
    sweeps = min(int(_noise_of_range(target, new, old)), MAX_BRIDGE)
    log_ratio -= bridge(
        points, target.window, target.data.habitat, (new, old), sweeps, state.stream
    )
    return accepts(state.stream, log_ratio)


@step
def exchange_guided(state: State, target: Target, aux: Auxiliary) -> None:
    """Propose (a, b) from their conditional distribution under the guide."""
    now = state.now
    now.range_index = _nearest_range(aux.guide, now.b)
    count_pairs(state, aux.guide, aux.tally)
    a, k = draw_from_nodes(now, state.stream, aux.guide, aux.tally)
    b = aux.guide.ranges[k] + (uniform(state.stream) - 0.5) * aux.cell_width
    hastings = log_step(aux.guide, aux.tally, now.a, now.range_index)
    hastings -= log_step(aux.guide, aux.tally, a, k)
    new = Process(now.points, a, b, current_process(state, target).beta)
    if _exchanged(state, target, aux, new, hastings, MEMORY_LEFT):
        now.a, now.b = a, b


@step
def exchange_nearby(
    state: State, target: Target, aux: Auxiliary, interaction: Walks, beta_walks: Walks, first: int
) -> None:
    """Short steps in a, b and beta, from the move `first` on. They work however poor the guide."""
    for move in moves_of(state, target, first):
        new, log_ratio = propose(state, target, interaction, beta_walks, move)
        memory = MEMORY_LEFT if move < EFFECTS else MEMORY_LEFT_FOR_EFFECTS
        if log_ratio > -math.inf and _exchanged(state, target, aux, new, log_ratio, memory):
            adopt(state, target, interaction, beta_walks, move, new)


@inline
def _guess_growth(state: State, target: Target, aux: Auxiliary, process: Process) -> None:
    """The guide's log c_(n+1) / (|D| c_n), with the mean of exp(X beta) at the current beta."""
    state.now.range_index = _nearest_range(aux.guide, process.b)
    update_growth(state, aux.guide, 0)
    log_mean = math.log(_habitat_moments(target, aux, process)[0])
    for n in range(len(state.log_growth)):
        state.log_growth[n] += log_mean


@step
def _weigh_tries(points: Pattern, target: Target, process: Process) -> float:
    """Put exp(X(u) beta - a k(u)) for each try u in `log_u`, and return their mean."""
    mean, b2 = 0.0, np.float32(process.b**2)
    for j in range(TRIES):
        x, y = points.to_x[j], points.to_y[j]
        pull = linear_predictor(target.data.habitat, process.beta, x, y)
        points.log_u[j] = math.exp(pull - process.a * count_within(points.cells, x, y, b2))
        mean += points.log_u[j] / TRIES
    return mean


@step
def _log_constant_ratio(
    points: Pattern, target: Target, process: Process, to: int, stream: Stream
) -> float:
    """Grow or thin a draw of `process` to `to` points, by Rosenbluth and Rosenbluth's method.

    The exponential of the result is unbiased for (c_to / |D|^to) / (c_n / |D|^n).
    """
    log_ratio = 0.0
    for n in range(process.n, to):
        scatter(target.window, stream, points.to_x, points.to_y, 0, TRIES)
        mean = _weigh_tries(points, target, process)
        chosen, rest = 0, uniform(stream) * mean * TRIES - points.log_u[0]
        while rest > 0 and chosen < TRIES - 1:
            chosen += 1
            rest -= points.log_u[chosen]
        insert(points.cells, n, points.to_x[chosen], points.to_y[chosen])
        log_ratio += math.log(mean)
    for n in range(process.n, to, -1):
        scatter(target.window, stream, points.to_x, points.to_y, 0, TRIES)
        i = integer(stream, 0, n)
        points.to_x[0], points.to_y[0] = points.x[i], points.y[i]
        remove(points.cells, i)
        points.x[i], points.y[i] = points.x[n - 1], points.y[n - 1]
        points.cells.slot[i] = points.cells.slot[n - 1]
        log_ratio -= math.log(_weigh_tries(points, target, process))
    return log_ratio


@step
def exchange_population(
    state: State, target: Target, aux: Auxiliary, nursery: Nursery, jumps: int
) -> None:
    """Run births and deaths under guessed constants, then accept or undo the whole run.

    The run is reversible for the guessed posterior, so only the guess's error enters the ratio.
    """
    now, animals, before = state.now, state.animals, state.now.points
    copy_rows(animals, aux.saved, before)
    _guess_growth(state, target, aux, current_process(state, target))
    # Some runs are short, so that n still moves where the guess is poor.
    births_and_deaths(state, target, nursery, 1 + int(2 * jumps * uniform(state.stream) ** 2))
    if now.points == before:
        return
    process = current_process(state, target)
    _draw_auxiliary(state, target, aux, process, MEMORY_LEFT)
    log_ratio = _log_constant_ratio(aux.pattern, target, process, before, state.stream)
    for n in range(min(before, now.points), max(before, now.points)):
        log_ratio += state.log_growth[n] if now.points > before else -state.log_growth[n]
    if not accepts(state.stream, log_ratio):
        now.points = before
        copy_rows(aux.saved, animals, before)
        if target.interacting:
            rebuild(state.cells, animals.x, animals.y, before)
