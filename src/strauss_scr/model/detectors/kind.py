"""What the rest of the package needs to know of a detector."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Catch = tuple[NDArray[np.int64], NDArray[np.int64]]  # each capture's animal and trap
Form = Literal["logit", "hazard", "proximity", "count", "occupied"]


@dataclass(frozen=True, eq=False)
class VisitRates:
    """lambda w times effort on one occasion. Like occasions share one, and so share its sums."""

    values: NDArray[np.float64]  # (animals, traps)

    @cached_property
    def totals(self) -> NDArray[np.float64]:
        return self.values.sum(axis=1)

    @cached_property
    def running(self) -> NDArray[np.float64]:
        """The running sum from 0, through each animal's traps in turn."""
        return np.cumulative_sum(self.values.ravel(), include_initial=True)


def chance_of_any(rate: NDArray) -> NDArray:
    return -np.expm1(-rate)


@dataclass(frozen=True)
class DetectorType:
    words: str  # as a paper's methods would name it
    form: Form  # of its likelihood, in kernels/observation/traps.py
    catch: Callable[[VisitRates, np.random.Generator], Catch]  # simulates an occasion
    holds: bool  # whether an animal can be in only one trap on an occasion
    chance: Callable[[NDArray], NDArray] = chance_of_any  # of a record at a lone trap
    # Which of an occasion's visits become captures, given the sharing, if traps can fill.
    admit: Callable[[Catch, float, np.random.Generator], NDArray[np.bool_]] | None = None
    dimensions: int = 0  # of a search's ground: 1 for lines, and 2 for areas


def deal(rate: VisitRates, events: NDArray, rng: np.random.Generator) -> Catch:
    """Assign each of an animal's events to a trap, in proportion to the trap's rate."""
    animals, traps = rate.values.shape
    animal = np.repeat(np.arange(animals), events.astype(int))
    low, high = rate.running[animal * traps], rate.running[(animal + 1) * traps]
    drawn = np.minimum(rng.uniform(low, high), np.nextafter(high, 0))
    return animal, rate.running.searchsorted(drawn, "right") - 1 - animal * traps
