"""Terms that a model has only with some probability, so that the posterior says if it does."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

AVOIDANCE = "avoidance"
# A parameter's value where its term is absent. It is 0 for all others.
ABSENT = {"kappa": 2.0, "sharing": 1.0}
SHOWN = 0.9  # the support from which a report says that the survey shows a term


class OptionalTerm(NamedTuple):
    name: str  # as in terms.csv
    probability: float  # in the prior
    parameters: tuple[str, ...]  # as in summary.csv

    @property
    def log_odds(self) -> float:
        return float(np.log(self.probability / (1 - self.probability)))

    def is_present(self, draws: Mapping[Any, Any]) -> NDArray[np.bool_]:
        """Tell which draws have it. Its parameters all come and go together."""
        name = self.parameters[0]
        return np.asarray(draws[name]) != ABSENT.get(name, 0.0)

    def is_shown(self, draws: Mapping[Any, Any]) -> bool:
        return bool(self.is_present(draws).mean() >= SHOWN)
