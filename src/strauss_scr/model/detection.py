"""How the rate of capture falls with distance."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from strauss_scr.model.choices import check_choice

MultiCatch = Literal["logit", "hazard"]
Detection = Literal["half-normal", "exponential", "hazard-rate"]


@dataclass(frozen=True)
class Observation:
    """How capture depends on distance. The kind of detector belongs to the survey."""

    detection: Detection = "half-normal"
    multi_catch: MultiCatch = "logit"

    def __post_init__(self) -> None:
        check_choice("detection function", self.detection, Detection)
        check_choice("multi-catch form", self.multi_catch, MultiCatch)

    def weight(self, distance: ArrayLike, rho: ArrayLike, z: ArrayLike = 1.0) -> NDArray:
        """The detection function w(d), which falls from 1; `z` is the hazard-rate's shape."""
        scaled = np.divide(distance, rho)
        if self.detection == "half-normal":
            return np.exp(-(scaled**2) / 2)
        if self.detection == "exponential":
            return np.exp(-scaled)
        with np.errstate(divide="ignore", over="ignore"):
            return -np.expm1(-np.power(scaled, np.negative(z)))

    def reach(self, rho: float, z: float, scales: float) -> float:
        """The distance at which w has fallen as far as a half-normal does in so many scales."""
        decay = scales**2 / 2
        if self.detection == "half-normal":
            return rho * scales
        if self.detection == "exponential":
            return rho * decay
        # With a small z the tail never ends; no buffer could then be wide enough.
        return rho * min(math.exp(min(decay / z, 10)), 3 * scales)
