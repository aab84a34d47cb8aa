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
from strauss_scr.kernels.habitat import Habitat, linear_predictor, with_habitat
from strauss_scr.kernels.jit import by_type, inline, kernel, step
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
from strauss_scr.kernels.random import Stream

LOGIT, HAZARD, PROXIMITY, COUNT = range(4)
PARKED = -1.0  # the kind of a caught animal that for now belongs to another population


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
    kind: Floats  # which traits it has, if any matter
    log_likelihood: Floats  # with covariates, times the habitat's weight
    work: Floats


class Data(NamedTuple):
    traps: Traps
    histories: Histories
    habitat: Habitat
    thinning: int


class Rates(NamedTuple):
    curve: Curve
    lambda_: float
    pi2: float


def new_animals(data: Data) -> Animals:
    patterns, rows = data.histories.missed.shape
    return blank_animals(rows, patterns, len(data.traps.patterns) + (patterns + 2) * WIDTH)


def blank_animals(rows: int, exposures: int, work: int) -> Animals:
    x, y, score, kind, log_likelihood = aligned(5, rows)
    return Animals(x, y, aligned(exposures, rows), score, kind, log_likelihood, aligned(work))


@inline
def copy_row(source: Animals, i: int, target: Animals, j: int) -> None:
    target.x[j], target.y[j], target.score[j] = source.x[i], source.y[i], source.score[i]
    target.kind[j], target.log_likelihood[j] = source.kind[i], source.log_likelihood[i]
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
    _blend(source.kind, target.kind, i, chosen)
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


@by_type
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
            value = with_habitat(data.thinning, value, load(animals.score, i), count)
        store(animals.log_likelihood, i, value)
    if not summarised:
        for i in range(start, min(stop, seen.m)):
            animals.log_likelihood[i] += _log_places(seen, rates, animals, i)


@step
def score(habitat: Habitat, beta: NDArray[np.float64], animals: Animals, rows: range) -> None:
    if len(beta):
        for i in rows:
            animals.score[i] = linear_predictor(habitat, beta, animals.x[i], animals.y[i])


@by_type
def expose_rows(data: Data, curve: Curve, animals: Animals, start: int, stop: int) -> None:
    rows = range(start, stop)
    expose(data.traps, curve, animals.x, animals.y, rows, animals.exposure, animals.work)


@by_type
def endow(data: Data, stream: Stream, animals: Animals, start: int, stop: int) -> None:
    """Draw the unknown traits of rows start to stop from their shares. Here animals have none."""


@kernel
def evaluate(
    data: Data, rates: Rates, beta: NDArray[np.float64], animals: Animals, start: int, stop: int
) -> None:
    """Work out all that is cached of rows start to stop from their centres."""
    expose_rows(data, rates.curve, animals, start, stop)
    score(data.habitat, beta, animals, range(start, stop))
    weigh(data, rates, animals, start, stop)


@step
def log_likelihood_gain(old: Animals, new: Animals, n: int) -> float:
    gain = 0.0
    for i in range(n):
        gain += new.log_likelihood[i] - old.log_likelihood[i]
    return gain
