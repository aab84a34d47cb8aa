"""An approximation: each centre's conditional density stands in for the joint one.

That density is exp(X(s) beta - a k(s)) over its integral, which is taken on uniform dummy points.
"""

import math

import numpy as np

from strauss_scr.kernels.elementary import exp
from strauss_scr.kernels.habitat import linear_predictor
from strauss_scr.kernels.jit import step
from strauss_scr.kernels.lanes import WIDTH, Floats, fma, load, splat, total
from strauss_scr.kernels.moves.proposals import (
    STRENGTH,
    adopt,
    current_process,
    log_terms,
    moves_of,
    propose,
)
from strauss_scr.kernels.neighbours import count_within
from strauss_scr.kernels.random import accepts
from strauss_scr.kernels.state import State, Target, Walks
from strauss_scr.kernels.strauss import Process
from strauss_scr.kernels.window import scatter

DUMMIES_PER_ANIMAL = 8


@step
def _integrals(
    state: State, target: Target, dummies: Floats, process: Process
) -> tuple[float, float]:
    """The log integral over |D| given all n centres, and given all but one (on average)."""
    x, y, close, score = dummies[0], dummies[1], dummies[2], dummies[3]
    for j in range(len(x)):
        close[j] = count_within(state.cells, x[j], y[j], np.float32(process.b**2))
    for j in range(len(x) if len(process.beta) else 0):
        score[j] = linear_predictor(target.data.habitat, process.beta, x[j], y[j])
    given_all, relief = splat(0.0), splat(0.0)
    for j in range(0, len(x), WIDTH):
        weight = exp(fma(load(close, j), -process.a, load(score, j)))
        given_all += weight
        relief = fma(weight, load(close, j), relief)
    given_others = total(given_all) + total(relief) * math.expm1(process.a) / max(process.n, 1)
    return math.log(total(given_all) / len(x)), math.log(given_others / len(x))


@step
def _log_pseudolikelihood(
    state: State, target: Target, process: Process, integrals: tuple[float, float]
) -> float:
    pull, push = log_terms(target, process, state.cells, state.animals.x, state.animals.y)
    return pull - 2 * push - process.n * integrals[1]


@step
def walk_pseudolikelihood(
    state: State, target: Target, dummies: Floats, interaction: Walks, beta_walks: Walks
) -> None:
    """Update (a, b, beta), and let the same integrals stand in for c_(n+1) / (|D| c_n)."""
    scatter(target.window, state.stream, dummies[0], dummies[1], 0, dummies.shape[1])
    integrals = _integrals(state, target, dummies, current_process(state, target))
    current = _log_pseudolikelihood(state, target, current_process(state, target), integrals)
    for move in moves_of(state, target, STRENGTH):
        new, log_ratio = propose(state, target, interaction, beta_walks, move)
        if log_ratio == -math.inf:
            continue
        new_integrals = _integrals(state, target, dummies, new)
        proposed = _log_pseudolikelihood(state, target, new, new_integrals)
        if accepts(state.stream, log_ratio + proposed - current):
            adopt(state, target, interaction, beta_walks, move, new)
            integrals, current = new_integrals, proposed
    given_all, given_others = integrals
    for n in range(len(state.log_growth)):
        state.log_growth[n] = given_all + (state.now.points - n) * (given_others - given_all)
