"""The few special functions that every fit needs. SciPy's are slow to import."""

import math
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

_erfc = np.vectorize(math.erfc, otypes=[float])


def normal_cdf(z: ArrayLike) -> Any:
    return _erfc(np.divide(z, -math.sqrt(2)))[()] / 2


def normal_quantile(p: ArrayLike) -> Any:
    """Invert `normal_cdf` to within 1e-7, by interpolation. It is infinite at 0 and 1."""
    with np.errstate(divide="ignore"):
        log_odds = np.log(p) - np.log1p(np.negative(p))
    return np.interp(log_odds, *_quantiles(), left=-np.inf, right=np.inf)


@cache
def _quantiles() -> tuple[NDArray, NDArray]:
    z = np.linspace(-9, 9, 18_001)
    log_chance = np.log(normal_cdf(z))
    return log_chance - log_chance[::-1], z


def logistic(x: ArrayLike) -> Any:
    return np.exp(-np.logaddexp(0, np.negative(x)))
