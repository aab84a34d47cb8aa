"""Detectors that count every visit."""

import numpy as np

from strauss_scr.model.detection import Observation
from strauss_scr.model.detectors.kind import Catch, DetectorType, VisitRates, deal


def kind(observation: Observation) -> DetectorType:
    return DetectorType("count detectors", "count", visits, holds=False)


def visits(rate: VisitRates, rng: np.random.Generator) -> Catch:
    return deal(rate, rng.poisson(rate.totals), rng)
