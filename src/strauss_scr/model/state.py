"""One value of every unknown, as the plain log posterior takes them."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from strauss_scr.model.likelihood import CaptureTimes
from strauss_scr.model.parameters import Parameters
from strauss_scr.model.specification import Specification
from strauss_scr.survey.columns import as_labels, is_missing
from strauss_scr.survey.populations import Population
from strauss_scr.survey.trapping import UNNAMED, Domain

OWNED = (*UNNAMED, "split", "right flank")


@dataclass(frozen=True)
class Arrivals:
    """How each animal came to its centre in one period of an open population."""

    earlier: NDArray[np.int64]  # its place in the period before, or -1 for a newcomer
    steps: NDArray[np.float64]  # (n, 2): a survivor's, before the domain's edge diverts it
    # Under avoidance: a number from 0 to 1 that orders the settling, and what was not chosen.
    turns: NDArray[np.float64]
    passed_over: NDArray[np.float64]  # (n, some, 2): a newcomer's sites, or steps of scale 1


@dataclass(frozen=True)
class PopulationState:
    """One population's unknowns. Its points are the caught animals, and then all the others."""

    population: Population
    domain: Domain
    max_population: int
    log_constant: Callable[[int, float, float, NDArray], float]  # log c_n from n, a, b and beta
    a: float
    b: float
    caught: NDArray[np.int64]  # their numbers in the survey
    centres: NDArray[np.float64]  # (n, 2)
    levels: NDArray[np.int64]  # (n, traits)
    # 1 or 0, or NaN to sum over both.
    inhabited: NDArray | float = math.nan  # (n,), under thinning
    present: NDArray | float = math.nan  # (n, periods)
    arrivals: Arrivals | None = None  # if it is one period of an open population
    # (some, 4): the place in OWNED, the point, occasion and trap of each record that is not under
    # its owner's name. A ghost is not among the caught.
    owned: NDArray[np.int64] = field(default_factory=lambda: np.empty((0, 4), np.int64))

    def variables(self, spec: Specification) -> dict[str, NDArray]:
        """Give each point the value that was recorded for it, or else that of its trait's level."""
        fixed, n = spec.design.fixed_in(self.population), len(self.centres)
        found = {name: np.full(n, level) for name, level in fixed.items()}
        recorded = spec.design.read(self.population.survey, "animal")
        for t, trait in enumerate(spec.design.traits):
            known = np.r_[
                as_labels(recorded[trait.variable])[self.caught], [""] * (n - len(self.caught))
            ]
            typical = np.array(trait.levels)[self.levels[:, t]]
            found[trait.variable] = np.where(is_missing(known.astype(str)), typical, known)
        return found


@dataclass(frozen=True)
class CollarState:
    """Each is by collar. A caught animal's has that animal's centre and variables."""

    centres: NDArray[np.float64]
    log_scales: NDArray[np.float64]
    variables: Mapping[str, NDArray]


@dataclass(frozen=True)
class State:
    values: Parameters  # that populations share, so its n, a, b and occupant rate are not read
    populations: Sequence[PopulationState]
    times: Mapping[str, CaptureTimes] = field(default_factory=dict)  # by survey, if traps fill
    pi1: float | None = None  # None to sum over it
    # By survey, if the model has them: each trap's factor, and the nodes of the field of patches.
    trap_factors: Mapping[str, NDArray] = field(default_factory=dict)
    patches: Mapping[str, NDArray] = field(default_factory=dict)
    collars: Mapping[str, CollarState] = field(default_factory=dict)  # by survey
