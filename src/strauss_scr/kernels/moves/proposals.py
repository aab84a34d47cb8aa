"""Proposals of (a, b, beta) for the two methods that have no table of constants."""

import math

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.habitat import total_predictor
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.lanes import Floats
from strauss_scr.kernels.likelihood import score, weigh
from strauss_scr.kernels.neighbours import Neighbours, close_pairs
from strauss_scr.kernels.random import uniform
from strauss_scr.kernels.state import (
    State,
    Target,
    Walks,
    keep_effects,
    rates_of,
    step_effects,
    step_size,
)
from strauss_scr.kernels.strauss import Process

STRENGTH, RANGE, EFFECTS = range(3)  # moves from EFFECTS on are directions of beta


@inline
def _effects(state: State, target: Target) -> int:
    """How many of beta act in the Strauss process: the thinned model's act after it."""
    return 0 if target.data.thinning else len(state.beta)


@inline
def current_process(state: State, target: Target) -> Process:
    return Process(
        state.now.points, state.now.a, state.now.b, state.beta[: _effects(state, target)]
    )


@inline
def moves_of(state: State, target: Target, first: int) -> range:
    return range(first if target.interacting else EFFECTS, EFFECTS + _effects(state, target))


@step
def propose(
    state: State, target: Target, interaction: Walks, beta_walks: Walks, move: int
) -> tuple[Process, float]:
    """A nearby process, and the log of its prior and Hastings ratios (-inf outside the prior)."""
    n, a, b, beta = current_process(state, target)
    prior = target.prior
    z = step_size(state.stream, interaction if move < EFFECTS else beta_walks)
    if move == STRENGTH:
        interaction.offered[0] += 1
        # P_b has variance near b^2 exp(-a), so steps of 1 / b in exp(-a / 2) suit every a and b.
        root = math.exp(-a / 2) + z * interaction.directions[0, 0] * prior.ranges[-1] / b
        a = -2 * math.log(root) if root > 0 else math.inf
        log_ratio = (a - state.now.a) / 2
    elif move == RANGE:
        if prior.continuous_range:
            b += z * interaction.directions[1, 1]
        else:
            k = _index_of(prior.ranges, b) + (1 if uniform(state.stream) < 0.5 else -1)
            b = prior.ranges[k] if 0 <= k < len(prior.ranges) else math.inf
        if not prior.ranges[0] <= b <= prior.ranges[-1]:
            return current_process(state, target), -math.inf
        a *= state.now.b / b  # along the ridge: a longer range goes with a weaker push
        log_ratio = math.log(state.now.b / b)
    else:
        beta_walks.offered[move - EFFECTS] += 1
        log_ratio = step_effects(state, prior, beta_walks.directions[move - EFFECTS], z)
        beta = state.trial_beta[:]
    return Process(n, a, b, beta), log_ratio if 0 <= a < prior.max_strength else -math.inf


@inline
def _index_of(ranges: NDArray[np.float64], b: float) -> int:
    k = 0
    while ranges[k] < b:
        k += 1
    return k


@step
def adopt(
    state: State, target: Target, interaction: Walks, beta_walks: Walks, move: int, new: Process
) -> None:
    state.now.a, state.now.b = new.a, new.b
    if move < EFFECTS:
        # Steps of b are not tuned: P_b jumps with b, so shorter ones gain too little.
        interaction.accepted[0] += move == STRENGTH
        return
    beta_walks.accepted[move - EFFECTS] += 1
    keep_effects(state)
    score(target.data.habitat, state.beta, state.animals, range(new.n))
    weigh(target.data, rates_of(state.now, target.detection), state.animals, 0, new.n)


@step
def log_terms(
    target: Target, process: Process, cells: Neighbours, x: Floats, y: Floats
) -> tuple[float, float]:
    """sum X(s_i) beta and a P_b. The first less the second is the log of the unscaled density."""
    n, a, b, beta = process
    repulsion = a * close_pairs(cells, x, y, n, np.float32(b * b)) if target.interacting else 0.0
    return total_predictor(target.data.habitat, beta, x, y, n), repulsion
