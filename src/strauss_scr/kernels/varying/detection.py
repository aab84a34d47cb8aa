"""Moves of theta: the parameters of detection, and the effects on them."""

import math

import numpy as np

from strauss_scr.kernels.jit import kernel, step
from strauss_scr.kernels.likelihood import copy_rows, expose_rows, log_likelihood_gain, score, weigh
from strauss_scr.kernels.random import accepts
from strauss_scr.kernels.shelf import Shelf, at, size
from strauss_scr.kernels.state import rates_of, step_size
from strauss_scr.kernels.varying.data import LAMBDA, RHO, SHAPE, SHARING
from strauss_scr.kernels.varying.members import Doubles, Member, Shared
from strauss_scr.kernels.varying.occupancy import cook, reopen
from strauss_scr.kernels.varying.stretching import note_scales, stretch
from strauss_scr.kernels.varying.tables import fill_tables


@step
def remake_risks(shelf: Shelf[Shared], sharing: float) -> None:
    members, occupancy = at(shelf, 0).members, at(shelf, 0).occupancy
    occupancy.sharing[0] = sharing
    for k in range(size(occupancy.traffic)):
        occupancy.open_sums[k] = reopen(at(occupancy.traffic, k), sharing)
    for p in range(size(members)):
        member = at(members, p)
        risk = at(member.target.data.observed, 0).risk
        cook(member.recipe, at(occupancy.traffic, member.survey), sharing, risk)


@step
def adopt(shelf: Shelf[Shared], theta: Doubles) -> None:
    """Set every table from theta. The animals' exposures are left as they were."""
    members, occupancy = at(shelf, 0).members, at(shelf, 0).occupancy
    rho, lambda_, shape = math.exp(theta[RHO]), math.exp(theta[LAMBDA]), math.exp(theta[SHAPE])
    for p in range(size(members)):
        member = at(members, p)
        now = member.state.now
        now.rho, now.lambda_, now.z = rho, lambda_, shape
        fill_tables(at(member.target.data.observed, 0).tables, theta)
    sharing = 1 / (1 + math.exp(-theta[SHARING]))
    if occupancy.fill and sharing != occupancy.sharing[0]:
        remake_risks(shelf, sharing)


@step
def try_out(members: Shelf[Member], exposing: bool, stretching: bool) -> float:
    """Weigh the trial rows under the tables as they are now. Returns the log of the gain."""
    gain = 0.0
    for p in range(size(members)):
        state, target = at(members, p).state, at(members, p).target
        n, rates = state.now.points, rates_of(state.now, target.detection)
        copy_rows(state.animals, state.trial, n)
        if stretching:
            gain += stretch(at(members, p))
            score(target.data.habitat, state.beta, state.trial, range(target.data.histories.m))
        if exposing:
            expose_rows(target.data, rates.curve, state.trial, 0, n)
        weigh(target.data, rates, state.trial, 0, n)
        gain += log_likelihood_gain(state.animals, state.trial, n)
    return gain


@step
def keep_trials(members: Shelf[Member]) -> None:
    for p in range(size(members)):
        state = at(members, p).state
        copy_rows(state.trial, state.animals, state.now.points)


@step
def _log_rest(shelf: Shelf[Shared], theta: Doubles) -> float:
    """theta's prior, and the part of the likelihood that is no animal's. Follows `adopt`."""
    detection, occupancy = at(shelf, 0).detection, at(shelf, 0).occupancy
    if detection.positive >= 0 and theta[detection.positive] <= 0:
        return -math.inf
    value = 0.0
    for k in range(len(theta)):
        value -= ((theta[k] - detection.mean[k]) / detection.sd[k]) ** 2 / 2
    sharing = occupancy.sharing[0]
    if occupancy.fill and 0 < sharing < 1:
        # The logit's Jacobian is s (1 - s).
        value += (occupancy.shared_captures + 1) * math.log(sharing) + math.log1p(-sharing)
    for k in range(len(occupancy.open_sums)):
        value -= occupancy.occupant_rates[k] * occupancy.open_sums[k]
    return value


@step
def _try_theta(shelf: Shelf[Shared], trial: Doubles, exposing: bool) -> float:
    """If `exposing`, the tables must be the present theta's."""
    members = at(shelf, 0).members
    if exposing:
        note_scales(members)
    adopt(shelf, trial)
    return try_out(members, exposing, exposing)


@kernel
def probe_theta(shelf: Shelf[Shared], trial: Doubles) -> None:
    """Leave in the trial rows what a move to `trial` would make of the animals."""
    _try_theta(shelf, trial, np.bool_(True))
    adopt(shelf, at(shelf, 0).detection.theta)


@step
def walk_theta(shelf: Shelf[Shared]) -> None:
    shared = at(shelf, 0)
    theta, trial, walks = shared.detection.theta, shared.detection.trial, shared.detection.walks
    rest, adopted = _log_rest(shelf, theta), True
    for k in range(len(walks.directions)):
        walks.offered[k] += 1
        stride, exposing = step_size(shared.stream, walks), np.bool_(False)
        for j in range(len(theta)):
            trial[j] = theta[j] + stride * walks.directions[k, j]
            exposing |= shared.detection.exposing[j] and walks.directions[k, j] != 0
        if abs(trial[SHARING]) > 15 and walks.directions[k, SHARING] != 0:
            continue  # in 32 bits the sharing would be 0 or 1
        if exposing and not adopted:
            adopt(shelf, theta)
        gain, new_rest = _try_theta(shelf, trial, exposing), _log_rest(shelf, trial)
        adopted = accepts(shared.stream, new_rest - rest + gain)
        if adopted:
            keep_trials(shared.members)
            walks.accepted[k] += 1
            rest = new_rest
            for j in range(len(theta)):
                theta[j] = trial[j]
    if not adopted:
        adopt(shelf, theta)


@kernel
def refresh_shared(shelf: Shelf[Shared]) -> None:
    """Rebuild the tables and the animals' likelihoods from theta and the times."""
    shared = at(shelf, 0)
    shared.occupancy.sharing[0] = -1
    adopt(shelf, shared.detection.theta)
    try_out(shared.members, np.bool_(True), np.bool_(False))
    keep_trials(shared.members)
