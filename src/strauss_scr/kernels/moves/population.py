"""Changes of n: births and deaths with pi1 summed out, and the paper's inclusion flags."""

import math

import numpy as np

from strauss_scr.kernels.elementary import log
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.lanes import WIDTH, store
from strauss_scr.kernels.likelihood import copy_row, evaluate
from strauss_scr.kernels.neighbours import count_within
from strauss_scr.kernels.random import accepts, beta, integer, uniform, uniforms
from strauss_scr.kernels.state import State, Target, admit, dismiss, rates_of
from strauss_scr.kernels.window import scatter

BATCH = 64  # births and deaths whose candidates are weighed together


@inline
def _repulsion(state: State, target: Target, x: float, y: float, itself: int) -> float:
    """a k(u), leaving out the centre at u itself if there is one."""
    if not target.interacting:
        return 0.0
    return state.now.a * (count_within(state.cells, x, y, np.float32(state.now.b**2)) - itself)


@inline
def _log_birth_odds(state: State, target: Target, n: int) -> float:
    """log of [p(n+1) / p(n)] [(n+1) / (n+1-m)] |D| c_n / c_(n+1)."""
    return target.prior.log_birth_odds[n] - state.log_growth[n]


@step
def births_and_deaths(state: State, target: Target, proposals: int) -> None:
    """Each proposal is, at even odds, a birth at a uniform place or an uncaught animal's death."""
    now, animals, trial = state.now, state.animals, state.trial
    m, rates = target.data.histories.m, rates_of(now, target.detection)
    candidate = m + BATCH
    for k in range(proposals):
        if k % WIDTH == 0:
            store(state.margin, 0, log(uniforms(state.stream)))
        log_u, n = state.margin[k % WIDTH], now.points
        if uniform(state.stream) < 0.5:
            if n == target.prior.max_population:
                continue
            if candidate == m + BATCH:
                candidate = m
                scatter(target.window, state.stream, trial.x, trial.y, m, m + BATCH)
                evaluate(target.data, rates, state.beta, trial, m, m + BATCH)
            row, candidate = candidate, candidate + 1
            margin = _log_birth_odds(state, target, n) + trial.log_likelihood[row] - log_u
            if margin > 0 and margin > _repulsion(state, target, trial.x[row], trial.y[row], 0):
                admit(state, m, target.interacting, row)
        elif n > m:
            row = integer(state.stream, m, n)
            margin = -_log_birth_odds(state, target, n - 1) - animals.log_likelihood[row] - log_u
            if margin > -_repulsion(state, target, animals.x[row], animals.y[row], 1):
                dismiss(state, target.interacting, row)


@step
def update_flags(state: State, target: Target) -> None:
    """Gibbs draws of N - m inclusion flags, chosen at random among the animals never caught."""
    now, animals = state.now, state.animals
    m, most = target.data.histories.m, target.prior.max_population
    evaluate(target.data, rates_of(now, target.detection), state.beta, animals, now.points, most)
    for _ in range(most - m):
        row = integer(state.stream, m, most)
        was_in = int(row < now.points)
        log_odds = (
            math.log(now.pi1 / (1 - now.pi1))
            + animals.log_likelihood[row]
            - _repulsion(state, target, animals.x[row], animals.y[row], was_in)
            - state.log_growth[now.points - was_in]
        )
        if accepts(state.stream, -math.log1p(math.exp(-log_odds))) == was_in:
            continue
        copy_row(animals, row, state.trial, 0)
        if was_in:
            dismiss(state, target.interacting, row)
            copy_row(state.trial, 0, animals, now.points)
        else:
            copy_row(animals, now.points, animals, row)
            admit(state, m, target.interacting, 0)


@step
def draw_inclusion(state: State, target: Target) -> None:
    """pi1 given n."""
    successes, failures = target.prior.inclusion
    n = state.now.points
    state.now.pi1 = beta(state.stream, n + successes, target.prior.max_population - n + failures)
