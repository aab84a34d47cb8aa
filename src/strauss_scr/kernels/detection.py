"""The detection function w(d), and a centre's exposure H: the sum of w over the traps."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.elementary import (
    LOG2_E,
    exp,
    exp2,
    least,
    log,
    log_saturation,
    squared_distance,
)
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.lanes import (
    WIDTH,
    Floats,
    Lanes,
    fma,
    load,
    splat,
    sqrt,
    store,
    total,
    where,
)

HALF_NORMAL, EXPONENTIAL, HAZARD_RATE, EXPONENTIAL_POWER = range(4)
NEGLIGIBLE = 1e-6  # a trap is left out of H only if its w is below this


class Curve(NamedTuple):
    kind: int
    rho: float
    z: float  # its shape: the hazard-rate's z, or the exponential-power's kappa


class Traps(NamedTuple):
    """For each cell of a grid, a list of traps from the nearest outwards; then a list of all.

    Occasions with the same effort at every trap share one of G effort patterns, and so one H.
    """

    x: Floats  # the lists, end to end
    y: Floats
    effort: Floats  # in the first pattern; 0 for padding
    number: NDArray[np.int32]  # of the trap
    patterns: Floats  # (J, G padded)
    reach: NDArray[np.float64]  # k blocks of any list hold every trap within reach[k] of its cell
    length: int  # of a cell's list
    rows: int
    columns: int
    per_metre: float


@inline
def log_weight(curve: Curve, d2: Lanes) -> Lanes:
    """log w, given squared distances. It stays exact however far the trap is."""
    if curve.kind == HALF_NORMAL:
        return d2 * (-0.5 / curve.rho**2)
    if curve.kind == EXPONENTIAL:
        return sqrt(d2) * (-1 / curve.rho)
    log_square = log(fma(d2, curve.rho**-2, 1e-30))
    if curve.kind == EXPONENTIAL_POWER:
        return 0.0 - exp(least(log_square * (curve.z / 2), splat(20.0)))
    log_hazard = log_square * (-curve.z / 2)
    log_hazard = where(log_hazard < 4.0, log_hazard, 4.0)
    return log_hazard + log_saturation(exp(log_hazard))


@inline
def weight(curve: Curve, d2: Lanes) -> Lanes:
    if curve.kind == HALF_NORMAL:
        return exp2(d2 * (-0.5 * LOG2_E / curve.rho**2))
    return exp2(log_weight(curve, d2) * LOG2_E)


@inline
def cutoff_of(curve: Curve) -> float:
    """The distance beyond which w is negligible."""
    decay = -math.log(NEGLIGIBLE)
    if curve.kind == HALF_NORMAL:
        return curve.rho * math.sqrt(2 * decay)
    if curve.kind == EXPONENTIAL_POWER:
        return curve.rho * decay ** (1 / curve.z)
    return curve.rho * (decay if curve.kind == EXPONENTIAL else math.exp(decay / curve.z))


@inline
def _lists_to_read(traps: Traps, curve: Curve) -> tuple[int, int, int]:
    """The first list's start, the distance between lists, and how much of each to read."""
    cutoff = cutoff_of(curve)
    for blocks in range(len(traps.reach)):
        if traps.reach[blocks] >= cutoff:
            return 0, traps.length, blocks * WIDTH
    complete = traps.rows * traps.columns * traps.length
    return complete, 0, len(traps.x) - complete


@inline
def _cell(traps: Traps, x: float, y: float) -> int:
    row = min(max(int(y * traps.per_metre), 0), traps.rows - 1)
    return row * traps.columns + min(max(int(x * traps.per_metre), 0), traps.columns - 1)


@step
def expose(
    traps: Traps, curve: Curve, x: Floats, y: Floats, rows: range, exposure: Floats, work: Floats
) -> None:
    """Set exposure[g, i] to H for centre i under effort pattern g."""
    origin, stride, length = _lists_to_read(traps, curve)
    for i in rows:
        start = origin + stride * _cell(traps, x[i], y[i])
        weights = splat(0.0)
        for j in range(start, start + length, WIDTH):
            w = weight(curve, squared_distance(load(traps.x, j), load(traps.y, j), x[i], y[i]))
            weights = fma(w, load(traps.effort, j), weights)
            store(work, j - start, w)
        exposure[0, i] = total(weights)
        if len(exposure) > 1:
            _expose_to_patterns(traps, start, length, work, exposure[:, i])


@inline
def _expose_to_patterns(traps: Traps, start: int, length: int, w: Floats, exposure: Floats) -> None:
    """Sum w by effort for sixteen patterns at a time; the end of `w` holds the sums."""
    for first in range(0, len(exposure), WIDTH):
        sums = splat(0.0)
        for j in range(length):
            sums = fma(load(traps.patterns[traps.number[start + j]], first), w[j], sums)
        store(w, length, sums)
        for g in range(first, min(first + WIDTH, len(exposure))):
            exposure[g] = w[length + g - first]
