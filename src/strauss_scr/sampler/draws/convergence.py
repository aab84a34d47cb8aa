"""The diagnostics of Vehtari and others (2021), for draws laid out as (chain, draw).

Tests hold them equal to ArviZ's, which take over twice as long at each test of convergence, and
warn of a constant, such as a term that no draw has.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri

DIMS = ("chain", "draw")
RHAT_LIMIT = 1.01
Draws = NDArray[np.float64]


class Mixing(NamedTuple):
    ess: float  # the bulk effective sample size
    rhat: float  # rank-normalised and split. NaN for a single chain, and 1 for a constant


def mixing(draws: ArrayLike) -> Mixing:
    halves = _halves(draws)
    if np.ptp(halves) == 0:
        return Mixing(float(halves.size), 1.0)
    scores = _normal_scores(halves)
    if len(halves) == 2:
        return Mixing(_effective_size(scores), np.nan)
    folded = _normal_scores(abs(halves - np.median(halves)))
    return Mixing(_effective_size(scores), max(_scale_reduction(scores), _scale_reduction(folded)))


def ess(draws: ArrayLike) -> float:
    return _effective_size(_normal_scores(_halves(draws)))


def rhat(draws: ArrayLike) -> float:
    return mixing(draws).rhat


def mcse(draws: ArrayLike) -> float:
    """The Monte Carlo standard error of the mean."""
    values = np.asarray(draws, dtype=float)
    return float(values.std(ddof=1) / np.sqrt(_effective_size(_halves(values))))


def autocovariances(draws: Draws) -> Draws:
    """Find each chain's autocovariance at every lag."""
    count = draws.shape[1]
    size = 1 << (2 * count - 1).bit_length()
    spectrum = np.fft.rfft(draws - draws.mean(axis=1, keepdims=True), size)
    return np.fft.irfft(spectrum.real**2 + spectrum.imag**2, size)[:, :count] / count


def _halves(draws: ArrayLike) -> Draws:
    values = np.atleast_2d(np.asarray(draws, dtype=float))
    half = values.shape[1] // 2
    return np.vstack([values[:, :half], values[:, -half:]])


def _normal_scores(draws: Draws) -> Draws:
    """Replace draws by the normal quantiles of their ranks. Tied draws get their mean rank."""
    _, index, ties = np.unique(draws, return_inverse=True, return_counts=True)
    ranks = np.cumsum(ties) - (ties - 1) / 2
    return ndtri((ranks - 3 / 8) / (draws.size + 1 / 4))[index].reshape(draws.shape)


def _scale_reduction(draws: Draws) -> float:
    with np.errstate(invalid="ignore", divide="ignore"):
        between = draws.mean(axis=1).var(ddof=1) / draws.var(axis=1, ddof=1).mean()
    return float(np.sqrt(between + 1 - 1 / draws.shape[1]))


def _effective_size(draws: Draws) -> float:
    """Find the ESS by Geyer's initial monotone sequence of paired autocorrelations."""
    if np.ptp(draws) < 1e-15:
        return float(draws.size)
    count, covariances = draws.shape[1], autocovariances(draws).mean(axis=0)
    within, pooled = (
        covariances[0] * count / (count - 1),
        covariances[0] + draws.mean(axis=1).var(ddof=1),
    )
    correlations = np.r_[1, 1 - (within - covariances[1:]) / pooled]
    sums = correlations[: count - 1 : 2] + correlations[1::2]
    kept = min(np.argmax(np.r_[sums, 0] <= 0), max((count - 3) // 2, 0))
    next_one = correlations[2 * kept] if sums[kept] >= 0 else max(correlations[2 * kept], 0)
    time = 2 * np.minimum.accumulate(sums[:kept]).sum() - 1 + next_one
    return float(draws.size / max(time, 1 / np.log10(draws.size)))
