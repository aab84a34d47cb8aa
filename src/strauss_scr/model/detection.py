"""How the rate of capture falls with distance."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from strauss_scr.errors import InputError
from strauss_scr.model.choices import check_choice

MultiCatch = Literal["logit", "hazard"]
Detection = Literal[
    "half-normal", "exponential", "hazard-rate", "exponential-power", "generalised-normal"
]
Sharing = float | Literal["estimate"]
# The functions' second parameters.
SHAPES = {"hazard-rate": "z", "exponential-power": "kappa", "generalised-normal": "kappa"}
_log_gamma = np.vectorize(math.lgamma, otypes=[float])


def power_scale(kappa: ArrayLike) -> NDArray[np.float64]:
    """Find the exponential-power's rho at which captures spread as a unit half-normal's do."""
    return np.sqrt(2 * np.exp(_log_gamma(np.divide(2, kappa)) - _log_gamma(np.divide(4, kappa))))


@dataclass(frozen=True)
class Observation:
    """How capture depends on distance. The kind of detector belongs to the survey."""

    detection: Detection = "half-normal"
    multi_catch: MultiCatch = "logit"
    sharing: Sharing | None = None  # an occupied trap's rate, as a share of an empty one's

    def __post_init__(self) -> None:
        check_choice("detection function", self.detection, Detection)
        check_choice("multi-catch form", self.multi_catch, MultiCatch)
        if self.sharing not in (None, "estimate") and not (
            isinstance(self.sharing, int | float) and 0 <= self.sharing <= 1
        ):
            raise InputError(f"The sharing must be from 0 to 1, or estimate, not {self.sharing!r}.")

    @property
    def shape(self) -> str | None:
        """The name of the detection function's second parameter, if it has one."""
        return SHAPES.get(self.detection)

    def weight(self, distance: ArrayLike, rho: ArrayLike, z: ArrayLike = 1.0) -> NDArray:
        """The detection function w(d), which falls from 1; `z` is its shape, z or kappa."""
        scaled = np.divide(distance, rho)
        if self.detection == "half-normal":
            return np.exp(-(scaled**2) / 2)
        if self.detection == "exponential":
            return np.exp(-scaled)
        if self.detection == "exponential-power":
            return np.exp(-np.power(scaled, z))
        if self.detection == "generalised-normal":
            return np.exp(-np.power(scaled / power_scale(z), z))
        with np.errstate(divide="ignore", over="ignore"):
            return -np.expm1(-np.power(scaled, np.negative(z)))

    def spread(self, rho: float, z: float) -> float:
        """Find the SD along an axis of places that are used in proportion to w."""
        power = {"exponential": 1, "exponential-power": z}.get(self.detection)
        return rho / float(power_scale(power)) if power else rho

    def volume(self, rho: ArrayLike, z: float, dimensions: int) -> NDArray:
        """Integrate w over the plane, or along a line through the centre. For traps it is 1.

        As in secr, the hazard-rate's tail is cut at 20 rho, since it need not have an integral.
        """
        if not dimensions:
            return np.ones(())
        if self.detection == "hazard-rate":
            radii = (np.arange(2000) + 0.5) / 100
            radial = float(self.weight(radii, 1.0, z) @ radii ** (dimensions - 1)) / 100
        else:
            power = {"half-normal": 2, "exponential": 1}.get(self.detection, z)
            unit = float(power_scale(power)) if self.detection.endswith("normal") else 1
            radial = unit**dimensions * math.gamma(dimensions / power) / power
        return 2 * math.pi ** (dimensions - 1) * radial * np.power(rho, dimensions)

    def reach(self, rho: float, z: float, scales: float) -> float:
        """The distance at which w has fallen as far as a half-normal does in so many scales.

        The generalised normal's rho already grows with its tail.
        """
        decay = scales**2 / 2
        if self.detection in ("half-normal", "generalised-normal"):
            return rho * scales
        if self.detection == "exponential":
            return rho * decay
        if self.detection == "exponential-power":
            return rho * min(decay ** (1 / z), 10 * scales)
        # With a small z the tail never ends; no buffer could then be wide enough.
        return rho * min(math.exp(min(decay / z, 10)), 3 * scales)
