"""Cameras and hair snares, which record whether an animal came, and let it go on."""

import numpy as np

from strauss_scr.model.detection import Observation
from strauss_scr.model.detectors import count
from strauss_scr.model.detectors.kind import Catch, DetectorType, VisitRates


def kind(observation: Observation) -> DetectorType:
    return DetectorType("binary proximity detectors", "proximity", _seen, holds=False)


def _seen(rate: VisitRates, rng: np.random.Generator) -> Catch:
    animal, trap = np.unique(count.visits(rate, rng), axis=1)
    return animal, trap
