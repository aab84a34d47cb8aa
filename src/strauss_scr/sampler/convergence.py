"""ArviZ's diagnostics, for draws laid out as (chain, draw)."""

import numpy as np
from arviz_stats.base import array_stats
from numpy.typing import ArrayLike

RHAT_LIMIT = 1.01


def ess(draws: ArrayLike) -> float:
    """The bulk effective sample size."""
    return float(array_stats.ess(np.asarray(draws, dtype=float), method="bulk"))


def rhat(draws: ArrayLike) -> float:
    """Rank-normalised split R-hat. NaN for a single chain, and 1 for a constant."""
    values = np.asarray(draws, dtype=float)
    if np.ptp(values) == 0:
        return 1.0
    with np.errstate(invalid="ignore", divide="ignore"):
        return float(array_stats.rhat(values)) if len(values) > 1 else np.nan


def mcse(draws: ArrayLike) -> float:
    """The Monte Carlo standard error of the mean."""
    return float(array_stats.mcse(np.asarray(draws, dtype=float), method="mean"))
