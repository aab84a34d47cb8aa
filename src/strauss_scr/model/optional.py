"""Terms that a model has only with some probability, so that the posterior says if it does."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

AVOIDANCE = "avoidance"
# A parameter's value where its term is absent. It is 0 for all others.
ABSENT = {"kappa": 2.0, "sharing": 1.0}
SHOWN = 0.9  # the support from which a report says that the survey shows a term
RULED_OUT = 0.01  # and up to which it says that the survey speaks against one
FIRST_SHAPE = 0.5  # of the beta prior of the chance that linked terms share


class OptionalTerm(NamedTuple):
    name: str  # as in terms.csv
    probability: float  # in the prior
    parameters: tuple[str, ...]  # as in summary.csv
    linked: bool = False  # whether it shares an unknown chance, whose mean is `probability`

    @property
    def log_odds(self) -> float:
        return float(np.log(self.probability / (1 - self.probability)))

    def is_present(self, draws: Mapping[Any, Any]) -> NDArray[np.bool_]:
        """Tell which draws have it. Its parameters all come and go together."""
        name = self.parameters[0]
        return np.asarray(draws[name]) != ABSENT.get(name, 0.0)

    def is_shown(self, draws: Mapping[Any, Any]) -> bool:
        return bool(self.is_present(draws).mean() >= SHOWN)


def shapes_of_chance(linked: Sequence[OptionalTerm]) -> tuple[float, float]:
    """Give the beta prior of the chance that the linked terms share (Scott and Berger 2010).

    Nearly every term that a survey cannot rule out raises n a little. With fixed chances, those
    rises would add up. With one unknown chance, a survey that shows none makes each less likely.
    """
    (mean,) = {term.probability for term in linked}
    return FIRST_SHAPE, FIRST_SHAPE * (1 - mean) / mean


def log_odds_by_count(linked: Sequence[OptionalTerm]) -> NDArray[np.float64]:
    """Find the log prior of any one set of 0, 1, ... linked terms, over that of none."""
    first, second = shapes_of_chance(linked)
    steps = [math.log((first + k) / (second + (len(linked) - 1 - k))) for k in range(len(linked))]
    return np.cumsum([0.0, *steps])
