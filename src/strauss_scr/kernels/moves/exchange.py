"""The exchange algorithm (Murray, Ghahramani and MacKay 2006), which needs no constant.

An auxiliary pattern, drawn under the proposed parameters, stands in for the unknown ratio of
constants. It comes from an inner chain that starts at the centres (Liang 2010).
"""

import math
from typing import NamedTuple

import numpy as np

from strauss_scr.kernels.habitat import linear_predictor
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.lanes import Floats
from strauss_scr.kernels.likelihood import Animals, copy_rows
from strauss_scr.kernels.moves.population import births_and_deaths
from strauss_scr.kernels.moves.proposals import (
    adopt,
    current_process,
    log_terms,
    moves_of,
    propose,
)
from strauss_scr.kernels.neighbours import Neighbours, count_within, insert, rebuild, remove
from strauss_scr.kernels.random import Stream, accepts, integer, uniform
from strauss_scr.kernels.state import State, Target, Walks
from strauss_scr.kernels.strauss import Pattern, Process, sweep
from strauss_scr.kernels.window import scatter

TRIES = 32  # places weighed for each point that is added to or taken from the auxiliary pattern


class Auxiliary(NamedTuple):
    pattern: Pattern
    sweeps: int  # of the inner chain
    saved: Animals  # the population before a run of births and deaths
    probes: Floats  # (2, some): fixed uniform points, for a rough mean of exp(X beta)


@step
def _draw_auxiliary(state: State, target: Target, aux: Auxiliary, process: Process) -> None:
    points = aux.pattern
    for i in range(process.n):
        points.x[i], points.y[i] = state.animals.x[i], state.animals.y[i]
    rebuild(points.cells, points.x, points.y, process.n)
    for _ in range(aux.sweeps):
        sweep(points, target.window, target.data.habitat, process, state.stream)


@step
def _log_density_ratio(
    target: Target, new: Process, old: Process, cells: Neighbours, x: Floats, y: Floats
) -> float:
    new_pull, new_push = log_terms(target, new, cells, x, y)
    old_pull, old_push = log_terms(target, old, cells, x, y)
    return (new_pull - new_push) - (old_pull - old_push)


@step
def exchange_parameters(
    state: State, target: Target, aux: Auxiliary, interaction: Walks, beta_walks: Walks
) -> None:
    animals, points = state.animals, aux.pattern
    for move in moves_of(state, target):
        new, log_ratio = propose(state, target, interaction, beta_walks, move)
        if log_ratio == -math.inf:
            continue
        old = current_process(state, target)
        _draw_auxiliary(state, target, aux, new)
        log_ratio += _log_density_ratio(target, new, old, state.cells, animals.x, animals.y)
        log_ratio -= _log_density_ratio(target, new, old, points.cells, points.x, points.y)
        if accepts(state.stream, log_ratio):
            adopt(state, target, interaction, beta_walks, move, new)


@inline
def _guess_growth(state: State, target: Target, aux: Auxiliary, process: Process) -> None:
    """A mean-field stand-in for log c_(n+1) / (|D| c_n). Its errors cost time, not accuracy."""
    probes, habitat = aux.probes.shape[1] if len(process.beta) else 1, 0.0
    for j in range(probes):
        x, y = aux.probes[0, j], aux.probes[1, j]
        habitat += math.exp(linear_predictor(target.data.habitat, process.beta, x, y))
    empty = math.log(habitat / probes)
    excluded = -math.expm1(-process.a) * math.pi * process.b**2 / target.window.area
    for n in range(len(state.log_growth)):
        state.log_growth[n] = empty - n * min(excluded, 1.0)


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
def exchange_population(state: State, target: Target, aux: Auxiliary, jumps: int) -> None:
    """Run births and deaths under guessed constants, then accept or undo the whole run.

    The run is reversible for the guessed posterior, so only the guess's error enters the ratio.
    """
    now, animals, before = state.now, state.animals, state.now.points
    copy_rows(animals, aux.saved, 0, before)
    _guess_growth(state, target, aux, current_process(state, target))
    # Some runs are short, so that n still moves where the guess is poor.
    births_and_deaths(state, target, 1 + int(2 * jumps * uniform(state.stream) ** 2))
    if now.points == before:
        return
    process = current_process(state, target)
    _draw_auxiliary(state, target, aux, process)
    log_ratio = _log_constant_ratio(aux.pattern, target, process, before, state.stream)
    for n in range(min(before, now.points), max(before, now.points)):
        log_ratio += state.log_growth[n] if now.points > before else -state.log_growth[n]
    if not accepts(state.stream, log_ratio):
        now.points = before
        copy_rows(aux.saved, animals, 0, before)
        if target.interacting:
            rebuild(state.cells, animals.x, animals.y, before)
