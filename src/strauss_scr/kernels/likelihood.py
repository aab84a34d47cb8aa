"""Each animal's log-likelihood given its centre: equation (1) and the other detectors' forms.

With x = lambda H, an occasion contributes

    form        a miss       a capture in trap j, times lambda w_j and the trap's effort
    LOGIT       1 / (1 + x)  1 / (1 + x)
    HAZARD      exp(-x)      (1 - exp(-x)) / x
    PROXIMITY   exp(-x)      exp(-x) (exp(x_j) - 1) / x_j,  with x_j trap j's share of x
    COUNT       exp(-x)      exp(-x)

and presence is summed out of every period in which the animal was not seen.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.detection import HALF_NORMAL, Curve, Traps, expose, log_weight
from strauss_scr.kernels.elementary import exp, log, log_saturation, squared_distance
from strauss_scr.kernels.habitat import Habitat, linear_predictor
from strauss_scr.kernels.jit import inline, kernel, step
from strauss_scr.kernels.lanes import (
    WIDTH,
    Floats,
    Lanes,
    aligned,
    fma,
    lane_numbers,
    load,
    splat,
    store,
    total,
    where,
)

LOGIT, HAZARD, PROXIMITY, COUNT = range(4)


class Histories(NamedTuple):
    """What was seen of each animal, by row. Rows past the m caught describe one never caught."""

    m: int
    form: int
    captures: Floats  # with the next three, all that the half-normal needs of their places
    mean_x: Floats
    mean_y: Floats
    scatter: Floats
    first_place: NDArray[np.int64]  # (m + 1,): where an animal's blocks start in `places`
    places: Floats  # (4, blocks): x, y, effort and number of captures at each place
    missed: Floats  # (G, rows): occasions survived, by effort pattern, when known to be present
    caught: Floats  # (G, rows): occasions with a capture, for the hazard form
    seen: Floats  # (T, rows): 1 if known to be present; T is 0 for a single period
    unseen: Floats  # (T, rows): 1 if presence is unknown. Neither holds after a removal
    occasions: Floats  # (T, G): of each pattern in each period


class Animals(NamedTuple):
    """Centres by row, with what is cached of them."""

    x: Floats
    y: Floats
    exposure: Floats  # (G, rows)
    score: Floats  # X(s) beta
    log_likelihood: Floats  # with covariates, times the habitat's weight
    work: Floats


class Data(NamedTuple):
    traps: Traps
    histories: Histories
    habitat: Habitat
    thinned: bool


class Rates(NamedTuple):
    curve: Curve
    lambda_: float
    pi2: float


def new_animals(data: Data) -> Animals:
    patterns, rows = data.histories.missed.shape
    x, y, score, log_likelihood = aligned(4, rows)
    work = aligned((len(data.traps.patterns) // WIDTH + patterns + 2) * WIDTH)
    return Animals(x, y, aligned(patterns, rows), score, log_likelihood, work)


@inline
def copy_row(source: Animals, i: int, target: Animals, j: int) -> None:
    target.x[j], target.y[j], target.score[j] = source.x[i], source.y[i], source.score[i]
    target.log_likelihood[j] = source.log_likelihood[i]
    for g in range(len(source.exposure)):
        target.exposure[g, j] = source.exposure[g, i]


@inline
def _blend(source: Floats, target: Floats, i: int, chosen: Lanes) -> None:
    store(target, i, where(chosen, load(source, i), load(target, i)))


@inline
def copy_block(source: Animals, target: Animals, i: int, chosen: Lanes) -> None:
    """Copy the chosen rows of the block that starts at i."""
    _blend(source.x, target.x, i, chosen)
    _blend(source.y, target.y, i, chosen)
    _blend(source.score, target.score, i, chosen)
    _blend(source.log_likelihood, target.log_likelihood, i, chosen)
    for g in range(len(source.exposure)):
        _blend(source.exposure[g], target.exposure[g], i, chosen)


@step
def copy_rows(source: Animals, target: Animals, n: int) -> None:
    for i in range(0, n, WIDTH):
        copy_block(source, target, i, lane_numbers() < n - i)


@inline
def hazards(seen: Histories, lambda_: float, animals: Animals, i: int) -> None:
    """Put in `work`, for each effort pattern, -log of the chance of a miss for the block at i."""
    for g in range(len(animals.exposure)):
        x = load(animals.exposure[g], i) * lambda_
        store(animals.work, g * WIDTH, log(x + 1.0) if seen.form == LOGIT else x)


@inline
def period_miss(seen: Histories, animals: Animals, t: int) -> Lanes:
    """The chance that an animal present in period t is missed throughout; follows `hazards`."""
    log_miss = splat(0.0)
    for g in range(len(animals.exposure)):
        log_miss = fma(load(animals.work, g * WIDTH), -seen.occasions[t, g], log_miss)
    return exp(log_miss)


@inline
def log_logistic(score: Lanes) -> Lanes:
    return where(score < -30.0, score, 0.0 - log(exp(0.0 - score) + 1.0))


@inline
def _log_places(seen: Histories, rates: Rates, animals: Animals, i: int) -> float:
    """The sum of log w over animal i's captures, with the proximity detector's correction."""
    x, y, effort, captures = seen.places[0], seen.places[1], seen.places[2], seen.places[3]
    terms = splat(0.0)
    for j in range(seen.first_place[i], seen.first_place[i + 1], WIDTH):
        d2 = squared_distance(load(x, j), load(y, j), animals.x[i], animals.y[i])
        term = log_weight(rates.curve, d2)
        if seen.form == PROXIMITY:
            share = exp(term) * load(effort, j) * rates.lambda_
            term += share + log_saturation(share)
        terms = fma(term, load(captures, j), terms)
    return total(terms)


@inline
def _with_habitat(data: Data, value: Lanes, score: Lanes, count: Lanes) -> Lanes:
    """Direct: weight by exp(X beta). Thinned: a point may be uninhabited if never caught."""
    if not data.thinned:
        return value + score
    inhabited = value + log_logistic(score)
    return where(count > 0.0, inhabited, log(exp(inhabited) + exp(log_logistic(0.0 - score))))


@step
def weigh(data: Data, rates: Rates, animals: Animals, start: int, stop: int) -> None:
    """Set the log-likelihood of rows start to stop from their exposure and score."""
    seen = data.histories
    summarised = rates.curve.kind == HALF_NORMAL and seen.form != PROXIMITY
    log_lambda, log_pi2 = math.log(rates.lambda_), math.log(rates.pi2)
    for i in range(start, stop, WIDTH):
        count = load(seen.captures, i)
        value = count * log_lambda
        if summarised:
            x, y = load(animals.x, i), load(animals.y, i)
            d2 = squared_distance(x, y, load(seen.mean_x, i), load(seen.mean_y, i))
            value += fma(count, d2, load(seen.scatter, i)) * (-0.5 / rates.curve.rho**2)
        hazards(seen, rates.lambda_, animals, i)
        for g in range(len(animals.exposure)):
            hazard = load(animals.work, g * WIDTH)
            value -= load(seen.missed[g], i) * hazard
            if seen.form == HAZARD:
                value += load(seen.caught[g], i) * log_saturation(hazard)
        for t in range(len(seen.occasions)):
            unseen = log(fma(period_miss(seen, animals, t), rates.pi2, 1 - rates.pi2))
            value += load(seen.unseen[t], i) * unseen + load(seen.seen[t], i) * log_pi2
        if data.habitat.values.shape[2]:
            value = _with_habitat(data, value, load(animals.score, i), count)
        store(animals.log_likelihood, i, value)
    if not summarised:
        for i in range(start, min(stop, seen.m)):
            animals.log_likelihood[i] += _log_places(seen, rates, animals, i)


@step
def score(habitat: Habitat, beta: NDArray[np.float64], animals: Animals, rows: range) -> None:
    if len(beta):
        for i in rows:
            animals.score[i] = linear_predictor(habitat, beta, animals.x[i], animals.y[i])


@kernel
def evaluate(
    data: Data, rates: Rates, beta: NDArray[np.float64], animals: Animals, start: int, stop: int
) -> None:
    """Work out all that is cached of rows start to stop from their centres."""
    rows = range(start, stop)
    expose(data.traps, rates.curve, animals.x, animals.y, rows, animals.exposure, animals.work)
    score(data.habitat, beta, animals, rows)
    weigh(data, rates, animals, start, stop)


@step
def log_likelihood_gain(old: Animals, new: Animals, n: int) -> float:
    gain = 0.0
    for i in range(n):
        gain += new.log_likelihood[i] - old.log_likelihood[i]
    return gain
