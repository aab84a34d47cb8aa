"""Metropolis walks of the parameters that enter only the likelihood."""

import math

from strauss_scr.kernels.detection import Curve, expose
from strauss_scr.kernels.jit import step
from strauss_scr.kernels.likelihood import Rates, copy_rows, log_likelihood_gain, score, weigh
from strauss_scr.kernels.random import accepts
from strauss_scr.kernels.state import (
    State,
    Target,
    Walks,
    keep_effects,
    rates_of,
    step_effects,
    step_size,
)


@step
def walk_detection(state: State, target: Target, walks: Walks) -> None:
    """Step along each direction in (log rho, log lambda, log z)."""
    now, trial, prior = state.now, state.trial, target.prior
    for k in range(len(walks.directions)):
        walks.offered[k] += 1
        size, direction = step_size(state.stream, walks), walks.directions[k]
        log_ratio = 0.0
        for j, value in enumerate((now.rho, now.lambda_, now.z)):
            offset, stride = math.log(value) - prior.log_mean[j], size * direction[j]
            log_ratio -= stride * (offset + stride / 2) / prior.log_sd[j] ** 2
        rho, z = now.rho * math.exp(size * direction[0]), now.z * math.exp(size * direction[2])
        curve = Curve(target.detection, rho, z)
        rates = Rates(curve, now.lambda_ * math.exp(size * direction[1]), now.pi2)

        copy_rows(state.animals, trial, now.points)
        if direction[0] or direction[2]:
            rows = range(now.points)
            expose(target.data.traps, curve, trial.x, trial.y, rows, trial.exposure, trial.work)
        weigh(target.data, rates, trial, 0, now.points)
        log_ratio += log_likelihood_gain(state.animals, trial, now.points)
        if accepts(state.stream, log_ratio):
            now.rho, now.lambda_, now.z = rho, rates.lambda_, z
            copy_rows(trial, state.animals, now.points)
            walks.accepted[k] += 1


@step
def walk_thinning(state: State, target: Target, walks: Walks) -> None:
    """Step along each direction in the thinned model's beta."""
    n, trial = state.now.points, state.trial
    for k in range(len(walks.directions)):
        walks.offered[k] += 1
        size = step_size(state.stream, walks)
        log_ratio = step_effects(state, target.prior, walks.directions[k], size)
        copy_rows(state.animals, trial, n)
        score(target.data.habitat, state.trial_beta, trial, range(n))
        weigh(target.data, rates_of(state.now, target.detection), trial, 0, n)
        if accepts(state.stream, log_ratio + log_likelihood_gain(state.animals, trial, n)):
            keep_effects(state)
            copy_rows(trial, state.animals, n)
            walks.accepted[k] += 1
