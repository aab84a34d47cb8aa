"""The values that a model is simulated from, or that a chain has drawn."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from strauss_scr.model.collars import Collaring
from strauss_scr.model.detection import Observation
from strauss_scr.model.dynamics import UnitRates
from strauss_scr.survey.names import natural_key


@dataclass(frozen=True)
class Parameters:
    """One value of every parameter: the truth of a simulation, or a posterior draw."""

    n: int  # in the thinned model, the number of Strauss points before thinning
    rho: float
    lambda_: float
    a: float = 0.0
    b: float = 0.0
    pi2: float = 1.0
    z: float = 4.0
    beta: tuple[float, ...] = ()  # standardised; the thinned model's intercept comes first
    kappa: float = 1.0
    sharing: float = 0.0  # read only where the model leaves it to be estimated
    occupant_rate: float = 0.0  # at which animals that are left out come to a trap
    # A formula's effects and the classes' shares, by their names in summary.csv.
    effects: Mapping[str, float] = field(default_factory=dict, hash=False)
    # An open population's rates in a unit of time. Its `n` is that of the first period.
    survival: float = 1.0
    recruitment: float = 0.0
    dispersal: float = 0.0
    collars: Collaring | None = None

    @property
    def rates(self) -> UnitRates:
        return UnitRates(*np.array([self.survival, self.recruitment, self.dispersal]))

    def shape(self, observation: Observation) -> float:
        """The detection function's second parameter."""
        return getattr(self, observation.shape or "z")

    @property
    def classes(self) -> dict[str, list[str]]:
        """The levels of each trait that `effects` gives shares for."""
        levels: dict[str, list[str]] = {}
        for name in sorted(self.effects, key=natural_key):
            if name.startswith("proportion:"):
                trait, _, level = name.removeprefix("proportion:").partition("=")
                levels.setdefault(trait, []).append(level)
        return levels
