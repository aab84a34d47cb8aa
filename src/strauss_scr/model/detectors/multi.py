"""Traps that hold any number of animals: the paper's logit form, and secr's hazard form."""

import numpy as np
from numpy.typing import NDArray

from strauss_scr.model.detection import Observation
from strauss_scr.model.detectors import single
from strauss_scr.model.detectors.kind import Catch, DetectorType, VisitRates, chance_of_any, deal


def kind(observation: Observation) -> DetectorType:
    if observation.sharing not in (None, 1):
        return single.kind(observation)
    form = "hazard" if observation.sharing else observation.multi_catch
    chance = _odds_to_chance if form == "logit" else chance_of_any

    def catch(rate: VisitRates, rng: np.random.Generator) -> Catch:
        return deal(rate, rng.random(len(rate.totals)) < chance(rate.totals), rng)

    return DetectorType(f"multi-catch traps ({form} form)", form, catch, holds=True, chance=chance)


def _odds_to_chance(odds: NDArray) -> NDArray:
    return odds / (1 + odds)
