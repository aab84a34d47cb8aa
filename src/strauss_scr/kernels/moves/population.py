"""Changes of n: births and deaths with pi1 summed out, and the paper's inclusion flags."""

import math

import numpy as np

from strauss_scr.kernels.elementary import log
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.lanes import WIDTH, store
from strauss_scr.kernels.likelihood import Animals, copy_row, endow, evaluate
from strauss_scr.kernels.neighbours import count_within
from strauss_scr.kernels.nursery import Nursery, log_favour, sow
from strauss_scr.kernels.random import accepts, beta, integer, uniform, uniforms
from strauss_scr.kernels.state import State, Target, admit, dismiss, rates_of
from strauss_scr.kernels.window import Window, contains

BATCH = WIDTH  # candidates for birth that are weighed together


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


@inline
def _log_worth(nursery: Nursery, window: Window, animals: Animals, row: int) -> float:
    """log of L0(u) over the density with which a birth is proposed at u, times |D|."""
    return animals.log_likelihood[row] - log_favour(nursery, window, animals.x[row], animals.y[row])


@step
def births_and_deaths(state: State, target: Target, nursery: Nursery, proposals: int) -> None:
    """Propose births until one is refused, then deaths of uncaught animals likewise, and so on.

    Keeping a direction (Gustafson 1998) carries n further than tossing a coin at each step. The
    first direction is a toss, which makes the run as a whole reversible.
    """
    now, animals, trial, window = state.now, state.animals, state.trial, target.window
    m, rates = target.data.histories.m, rates_of(now, target.detection)
    candidate, growing = m + BATCH, uniform(state.stream) < 0.5
    for k in range(proposals):
        if k % WIDTH == 0:
            store(state.margin, 0, log(uniforms(state.stream)))
        log_u, n = state.margin[k % WIDTH], now.points
        if growing and n < target.prior.max_population:
            if candidate == m + BATCH:
                candidate = m
                sow(nursery, window, state.stream, trial.x, trial.y, range(m, m + BATCH))
                endow(target.data, state.stream, trial, m, m + BATCH)
                evaluate(target.data, rates, state.beta, trial, m, m + BATCH)
            row, candidate = candidate, candidate + 1
            x, y = trial.x[row], trial.y[row]
            gain = _log_birth_odds(state, target, n) + _log_worth(nursery, window, trial, row)
            if contains(window, x, y) and log_u < gain - _repulsion(state, target, x, y, 0):
                admit(state, m, target.interacting, row)
        elif not growing and n > m:
            row = integer(state.stream, m, n)
            loss = _log_birth_odds(state, target, n - 1) + _log_worth(nursery, window, animals, row)
            if log_u < _repulsion(state, target, animals.x[row], animals.y[row], 1) - loss:
                dismiss(state, target.interacting, row)
        growing ^= now.points == n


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
