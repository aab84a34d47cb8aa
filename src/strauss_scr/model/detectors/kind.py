"""What the rest of the package needs to know of a detector."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Rates = NDArray[np.float64]  # lambda w times effort on one occasion, (animals, traps)
Catch = tuple[NDArray[np.int64], NDArray[np.int64]]  # each capture's animal and trap
Form = Literal["logit", "hazard", "proximity", "count", "occupied"]


def chance_of_any(rate: NDArray) -> NDArray:
    return -np.expm1(-rate)


@dataclass(frozen=True)
class DetectorType:
    words: str  # as a paper's methods would name it
    form: Form  # of its likelihood, in kernels/observation/traps.py
    catch: Callable[[Rates, np.random.Generator], Catch]  # simulates an occasion
    holds: bool  # whether an animal can be in only one trap on an occasion
    chance: Callable[[NDArray], NDArray] = chance_of_any  # of a record at a lone trap
    # Which of an occasion's visits become captures, given the sharing, if traps can fill.
    admit: Callable[[Catch, float, np.random.Generator], NDArray[np.bool_]] | None = None
    dimensions: int = 0  # of a search's ground: 1 for lines, and 2 for areas


def deal(rate: Rates, events: NDArray, rng: np.random.Generator) -> Catch:
    """Assign each of an animal's events to a trap, in proportion to the trap's rate."""
    animal = np.repeat(np.arange(len(rate)), events.astype(int))
    running = rate[animal].cumsum(axis=1)
    return animal, (running <= rng.random((len(animal), 1)) * running[:, -1:]).sum(axis=1)
