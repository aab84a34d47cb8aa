"""From the coefficients to an animal's survival, recruits and step over one interval."""

import math
from typing import NamedTuple

import numpy as np

from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.structs import Doubles, Doubles2, Doubles3, Struct

# The unit of time is the mean interval, so that no prior depends on the user's. First come
# the probit of survival, the log of recruits for each animal, and the log of a step's scale.
SURVIVAL, RECRUITMENT, DISPERSAL, FIRST_EFFECT = range(4)


class IntervalRates(NamedTuple):
    log_survival: float
    log_death: float
    recruits: float
    scale: float
    log_scale: float


class VitalRates(Struct):
    """An *entry* is a period and a kind of animal. The last period's have no rates."""

    coefficients: Doubles
    intervals: Doubles
    log_intervals: Doubles
    kinds: int
    least_log_scale: float  # of a step, for the arithmetic's sake
    most_log_scale: float
    # (entries, 6, effects): logit survival, log recruitment and log dispersal in a unit of time,
    # and then the change in each for one neighbour.
    columns: Doubles3
    predictors: Doubles2
    alone: Doubles2  # by entry: the rates of an animal with no neighbour

    @step
    def update(self) -> None:
        values = self.coefficients
        survivors = min(max(math.erfc(-values[SURVIVAL] / np.sqrt(2)) / 2, 1e-12), 1 - 1e-12)
        intercepts = np.log(survivors / (1 - survivors)), values[RECRUITMENT], values[DISPERSAL]
        for entry in range(len(self.predictors)):
            for k in range(6):
                predictor = intercepts[k] if k < 3 else 0.0
                for e in range(self.columns.shape[2]):
                    predictor += self.columns[entry, k, e] * values[FIRST_EFFECT + e]
                self.predictors[entry, k] = predictor
            for k, rate in enumerate(self.among(entry // self.kinds, entry, 0.0)):
                self.alone[entry, k] = rate

    @step
    def among(self, period: int, entry: int, neighbours: float) -> IntervalRates:
        if period == len(self.intervals):
            return IntervalRates(0.0, 0.0, 0.0, 1.0, 0.0)
        own, interval = self.predictors[entry], self.intervals[period]
        log_phi = -_log_one_plus_exp(-own[SURVIVAL] - own[3 + SURVIVAL] * neighbours)
        log_f = own[RECRUITMENT] + own[3 + RECRUITMENT] * neighbours
        log_growth = min(interval * (log_phi + _log_one_plus_exp(log_f - log_phi)), 30.0)
        log_survival = min(interval * log_phi, -1e-12)
        log_scale = self.log_scale(period, entry, neighbours)
        return IntervalRates(
            log_survival,
            np.log(-np.expm1(log_survival)),
            max(np.exp(log_growth) - np.exp(log_survival), 0.0),
            np.exp(log_scale),
            log_scale,
        )

    @inline
    def log_scale(self, period: int, entry: int, neighbours: float) -> float:
        own = self.predictors[entry]
        value = own[DISPERSAL] + own[3 + DISPERSAL] * neighbours + self.log_intervals[period] / 2
        return min(max(value, self.least_log_scale), self.most_log_scale)


@inline
def _log_one_plus_exp(x: float) -> float:
    return max(x, 0.0) + np.log1p(np.exp(-abs(x)))
