"""Collars: an Ornstein-Uhlenbeck process about the centre, its priors, and what it needs."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from strauss_scr.errors import InputError
from strauss_scr.model.priors import LogNormal
from strauss_scr.survey.covariates import Covariates
from strauss_scr.survey.trapping import Survey

TIMED, UNTIMED = "timed fixes", "untimed fixes"
CROSSING_TIME, SELECTION = "crossing_time", "selection"
# Each collar has its own of both: the first in days, and the receiver's error as a share of rho.
CROSSING_PRIOR, ERROR_PRIOR = LogNormal(0.0, 2.0), LogNormal(math.log(0.02), 1.5)


class Collaring(NamedTuple):
    """The collars of a simulated survey. Half are on caught animals, and half on others."""

    animals: int
    fixes: int  # of each
    interval: float | None = None  # in days. Without one, the fixes are independent
    crossing_times: Sequence[float] = (1.0,)  # one for all, or one for each
    errors: Sequence[float] = (0.0,)  # likewise


def kind_of_fixes(surveys: Iterable[Survey]) -> tuple[str, ...]:
    timed = [survey.collars.timed for survey in surveys if survey.collars]
    return (TIMED if any(timed) else UNTIMED,) if timed else ()


def log_fixes(
    places: NDArray, days: NDArray, centre: NDArray, rho: float, crossing_time: float, error: float
) -> float:
    """State the log-likelihood of one collar's fixes, as a multivariate normal's."""
    correlation = np.exp(-abs(days[:, None] - days) / crossing_time)
    covariance = rho**2 * (correlation + error**2 * np.eye(len(days)))
    return float(scipy.stats.multivariate_normal(cov=covariance).logpdf((places - centre).T).sum())


def with_selection(surveys: Mapping[str, Survey], maps: Covariates) -> dict[str, Survey]:
    """Give the collars the maps that animals may select, and the traps their values on them."""

    def on_maps(survey: Survey) -> Survey:
        if len(survey.searched):
            raise InputError("A formula for selection is for traps or cameras, not for a search.")
        values = maps.at(survey.traps) * maps.sd + maps.mean
        columns = {**survey.trap_covariates, **dict(zip(maps.names, values.T, strict=True))}
        collars = survey.collars and replace(survey.collars, maps=maps)
        return replace(survey, trap_covariates=columns, collars=collars)

    return {label: on_maps(survey) for label, survey in surveys.items()}
