"""Gibbs draws of what the likelihood sums out: who lives where, who is present when, and pi2."""

from strauss_scr.kernels.elementary import exp
from strauss_scr.kernels.habitat import log_empty
from strauss_scr.kernels.jit import step
from strauss_scr.kernels.lanes import WIDTH, fma, lane_numbers, load, store, total, where
from strauss_scr.kernels.likelihood import hazards, period_miss, weigh
from strauss_scr.kernels.random import beta, uniforms
from strauss_scr.kernels.state import State, Target, rates_of


@step
def draw_inhabited(state: State, target: Target) -> None:
    """Mark the points that are animals, and count them. Without thinning that is all of them."""
    animals = state.animals
    state.now.n = 0
    for i in range(0, state.now.points, WIDTH):
        inhabited = where(lane_numbers() < state.now.points - i, 1.0, 0.0)
        inhabited = where(load(animals.kind, i) < 0.0, 0.0, inhabited)
        if target.data.thinning:
            empty = log_empty(target.data.thinning, load(animals.score, i))
            empty = exp(empty - load(animals.log_likelihood, i))
            empty = where(load(target.data.histories.captures, i) > 0.0, 0.0, empty)
            inhabited = where(uniforms(state.stream) < empty, 0.0, inhabited)
        store(state.inhabited, i, inhabited)
        state.now.n += int(total(inhabited))


@step
def draw_presence(state: State, target: Target) -> None:
    """Draw each animal's presence in each period, and then pi2. Follows `draw_inhabited`."""
    now, seen = state.now, target.data.histories
    for t in range(len(state.present)):
        state.present[t] = 0
    trials = 0.0
    for i in range(0, now.points, WIDTH):
        inhabited = load(state.inhabited, i)
        hazards(seen, now.lambda_, state.animals, i)
        for t in range(len(state.present)):
            known, unknown = load(seen.seen[t], i), load(seen.unseen[t], i)
            hidden = period_miss(seen, state.animals, t) * now.pi2
            drawn = where(uniforms(state.stream) * (hidden + (1 - now.pi2)) < hidden, 1.0, 0.0)
            state.present[t] += int(total(fma(drawn, unknown, known) * inhabited))
            trials += total((known + unknown) * inhabited)
    present = 0.0
    for count in state.present:
        present += count
    now.pi2 = beta(state.stream, present + 1, trials - present + 1)
    weigh(target.data, rates_of(now, target.detection), state.animals, 0, now.points)
