"""Moves of the effects that thin the Strauss points, which all populations share."""

import math

import numpy as np

from strauss_scr.kernels.elementary import exp, least
from strauss_scr.kernels.habitat import LOG_LINEAR
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.lanes import WIDTH, Floats, Lanes, fma, load, shuffle, splat, total
from strauss_scr.kernels.likelihood import copy_rows, log_likelihood_gain, score, weigh
from strauss_scr.kernels.random import accepts
from strauss_scr.kernels.shelf import Shelf, at, size
from strauss_scr.kernels.state import keep_effects, rates_of, step_effects, step_size
from strauss_scr.kernels.varying.detection import keep_trials
from strauss_scr.kernels.varying.members import Doubles, Landscape, Shared


@inline
def _scores(values: Floats, beta: Doubles, i: int) -> Lanes:
    """Without the intercept."""
    value = splat(0.0)
    for k in range(len(values)):
        value = fma(load(values[k], i), beta[k + 1], value)
    return value


@step
def level_with_the_best(landscape: Landscape, beta: Doubles) -> float:
    """Set the intercept so that the best habitat is never empty.

    Returns the log of the share of points that are inhabited, over all pools. As a prior, that
    makes a flat one for the number of points into a flat one for the number of animals.
    """
    lowest = splat(np.inf)
    for i in range(0, landscape.extremes.shape[1], WIDTH):
        lowest = least(lowest, 0.0 - _scores(landscape.extremes, beta, i))
    beta[0] = np.inf
    for lane in range(WIDTH):
        beta[0] = min(beta[0], total(shuffle(lowest, splat(lane))) / WIDTH)
    log_share = 0.0
    for pool in range(len(landscape.probes)):
        probes, kept = landscape.probes[pool], splat(0.0)
        for i in range(0, probes.shape[1], WIDTH):
            kept += exp(_scores(probes, beta, i) + beta[0])
        log_share += math.log(total(kept) / probes.shape[1])
    return log_share


@step
def walk_habitat(shelf: Shelf[Shared]) -> None:
    shared = at(shelf, 0)
    walks, members = shared.habitat_walks, shared.members
    first, prior = at(members, 0).state, at(members, 0).target.prior
    log_linear = at(members, 0).target.data.thinning == LOG_LINEAR
    for k in range(int(log_linear), len(walks.directions)):
        walks.offered[k] += 1
        log_ratio = step_effects(first, prior, walks.directions[k], step_size(shared.stream, walks))
        if log_linear:
            log_ratio += level_with_the_best(shared.landscape, first.trial_beta)
            log_ratio -= level_with_the_best(shared.landscape, first.beta)
        for p in range(size(members)):
            state, target = at(members, p).state, at(members, p).target
            n = state.now.points
            copy_rows(state.animals, state.trial, n)
            score(target.data.habitat, first.trial_beta, state.trial, range(n))
            weigh(target.data, rates_of(state.now, target.detection), state.trial, 0, n)
            log_ratio += log_likelihood_gain(state.animals, state.trial, n)
        if accepts(shared.stream, log_ratio):
            keep_effects(first)
            keep_trials(members)
            walks.accepted[k] += 1
