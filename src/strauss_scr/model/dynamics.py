"""An open population: the time between its periods, how it moves, and its rates."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from scipy.special import expit, ndtr

from strauss_scr.errors import InputError
from strauss_scr.model.choices import check_choice
from strauss_scr.model.formulas.design import Design, Values
from strauss_scr.survey.trapping import Domain

Movement = Literal["static", "normal", "t"]
STAYER, MOVER, NEWCOMER = range(3)  # they settle in this order
CANDIDATES = 16  # sites among which an animal chooses
# A neighbour counts in full if its squared distance is under 1 - BLUR times b^2, and not at all
# from 1 + BLUR times b^2. A sharp edge would let a large survey change b only by tiny steps.
BLUR = 0.3
DEGREES_OF_FREEDOM = 4  # of the `t` step
REPEATS = 8  # of a step that ends outside the domain, after which the animal stays put


class UnitRates(NamedTuple):
    """Over one unit of time."""

    survival: NDArray
    recruitment: NDArray
    dispersal: NDArray

    def survivors(self, interval: ArrayLike) -> NDArray:
        return np.power(self.survival, interval)

    def recruits(self, interval: ArrayLike) -> NDArray:
        """Find the mean number for each animal that was there at the start of an interval."""
        return np.power(self.survival + self.recruitment, interval) - self.survivors(interval)

    def over(self, time: float) -> "UnitRates":
        """Take so long a time as the unit."""
        return UnitRates(self.survivors(time), self.recruits(time), self.dispersal * time**0.5)

    def with_effects(self, design: Design, sizes: Mapping[str, Any], values: Values) -> "UnitRates":
        """Add the formulas' effects: to the log odds of survival, and to the others' logarithms."""
        survival, recruitment, dispersal = (
            design.log_ratio(k, sizes, values) for k in self._fields
        )
        with np.errstate(divide="ignore"):
            log_odds = np.log(self.survival) - np.log1p(-self.survival)
        return UnitRates(
            expit(log_odds + survival),
            self.recruitment * np.exp(recruitment),
            self.dispersal * np.exp(dispersal),
        )


@dataclass(frozen=True)
class Dynamics:
    intervals: tuple[float, ...]
    movement: Movement = "normal"
    unit: str = ""  # of time, if it is known
    effects_per_unit: bool = False  # as up to format 3. Otherwise they are for the mean interval

    def __post_init__(self) -> None:
        check_choice("movement", self.movement, Movement)
        if not all(1e-9 < interval < 1e9 for interval in self.intervals):
            typed = ",".join(f"{interval:g}" for interval in self.intervals)
            raise InputError(
                f"Every interval between periods must be above 0 and below 1e9, unlike {typed}."
            )

    @property
    def mean_interval(self) -> float:
        return float(np.mean(self.intervals))

    @property
    def moving(self) -> bool:
        return self.movement != "static"

    @property
    def rates(self) -> tuple[str, ...]:
        return UnitRates._fields[: 2 + self.moving]

    @property
    def unit_words(self) -> str:
        """Name the time that the rates are for."""
        return self.unit or ("interval" if set(self.intervals) == {1} else "unit of the intervals")

    def unit_rates(self, probit: NDArray, log_recruits: NDArray, log_step: NDArray) -> UnitRates:
        """Convert the rates over the mean interval, on the scales that their priors are on."""
        rates = UnitRates(ndtr(probit), np.exp(log_recruits), np.exp(log_step))
        return rates.over(1 / self.mean_interval)

    def with_effects(
        self, rates: UnitRates, design: Design, sizes: Mapping[str, Any], values: Values
    ) -> UnitRates:
        """Add the effects over the mean interval, so that no unit of time changes the model."""
        time = 1.0 if self.effects_per_unit else self.mean_interval
        return rates.over(time).with_effects(design, sizes, values).over(1 / time)


def ends_of_steps(domain: Domain, origins: NDArray, steps: NDArray) -> NDArray:
    """Repeat each step until it ends inside, as if the bounding box's opposite sides were joined.

    The opposite step leads back, so an even density stays even. To stay put at once would let long
    steps pass for none.
    """
    ends, (corner, far) = np.broadcast_to(origins, steps.shape), np.reshape(domain.bounds, (2, 2))
    for k in range(REPEATS, 0, -1):  # so that the first to end inside is kept
        tried = corner + (origins + k * steps - corner) % (far - corner)
        ends = np.where(shapely.contains_xy(domain, tried[..., :1], tried[..., 1:]), tried, ends)
    return ends


def closeness(squared_distance: NDArray, b: float) -> NDArray:
    """Find how far an animal counts as a neighbour, from 0 to 1."""
    return np.clip((1 + BLUR - squared_distance / b**2) / (2 * BLUR), 0, 1)
