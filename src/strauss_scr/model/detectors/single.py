"""Traps that an animal fills: once occupied, one catches at `sharing` times its rate."""

import numpy as np
from numpy.typing import NDArray

from strauss_scr.model.detection import Observation
from strauss_scr.model.detectors import count
from strauss_scr.model.detectors.kind import Catch, DetectorType


def kind(observation: Observation) -> DetectorType:
    words = "traps that catch less once occupied" if observation.sharing else "single-catch traps"
    words += " (exactly, with a latent time for each capture)"
    return DetectorType(words, "occupied", count.visits, holds=True, admit=_admit)


def _admit(visits: Catch, sharing: float, rng: np.random.Generator) -> NDArray[np.bool_]:
    """Take the visits in a random order, and leave each animal in the first trap that holds it."""
    animals, traps = (numbers.tolist() for numbers in visits)
    squeezes = (rng.random(len(animals)) < sharing).tolist()
    taken = np.zeros(len(animals), dtype=bool)
    held, full = set(), set()
    for visit in rng.permutation(len(animals)).tolist():
        if animals[visit] not in held and (traps[visit] not in full or squeezes[visit]):
            taken[visit] = True
            held.add(animals[visit])
            full.add(traps[visit])
    return taken
