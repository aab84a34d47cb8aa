"""The grid of (a', b, n) on which the mean number of close pairs is simulated."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from strauss_scr.errors import InputError
from strauss_scr.model.priors import Priors
from strauss_scr.seeds import derive
from strauss_scr.strauss.constants.edges import edge_loss
from strauss_scr.strauss.process import StraussChain
from strauss_scr.survey.covariates import Covariates
from strauss_scr.survey.trapping import Domain

POPULATIONS = 10
LEAST_SHARE = 0.1
# A pooled grid has N points at every range, and these of its populations at the largest.
FEWER = (2, 3, 4, 6)
MOST_EDGE_LOSS, FEWEST_POINTS, FEWEST_RANGES = 0.15, 60, 10


@dataclass(frozen=True)
class Grid:
    ranges: tuple[float, ...]
    populations: tuple[int, ...]  # from 2 to N; values between them are interpolated
    max_strength: float = 3.0
    strengths: int = 31
    draws: int = 1000
    steps: int | None = None  # shifts per draw; None for one sweep
    burn_in: int = 100  # sweeps at each a', from the pattern left by the one before
    degree: int = 10
    seed: int = 1
    tapered: bool = False  # whether shorter ranges get fewer draws and less burn-in
    pooled: bool = False  # whether one curve serves all ranges, so that few paths are needed

    def __post_init__(self) -> None:
        object.__setattr__(self, "ranges", tuple(map(float, self.ranges)))
        object.__setattr__(self, "populations", tuple(sorted(set(map(int, self.populations)))))
        object.__setattr__(self, "max_strength", float(self.max_strength))
        if self.populations[:1] != (2,):
            raise InputError("The grid's populations must start at 2, so that none is left out.")
        if self.strengths <= self.degree:
            raise InputError(f"Degree {self.degree} needs more than {self.strengths} strengths.")

    @classmethod
    def for_priors(cls, priors: Priors, draws: int | None = None) -> "Grid":
        """Lay out the grid that covers these priors.

        A stated number of `draws` holds for every cell; the default tapers with b.
        """
        # Closer together towards N, where the constants are largest.
        spread = np.linspace(0, 1, POPULATIONS) ** 0.8
        populations = np.rint(2 + (priors.max_population - 2) * spread)
        # Small populations are cheap, and need more sweeps for the same relative precision.
        most = draws or max(1000, 400_000 // priors.max_population)
        strength = priors.max_strength
        return cls(priors.ranges, tuple(populations), strength, draws=most, tapered=draws is None)

    def pooled_for(self, domain: Domain) -> "Grid":
        """The pooled grid, if the ranges are evenly spread and short beside the domain's width."""
        steps = np.diff((0, *self.ranges))
        suits = (
            len(self.ranges) >= FEWEST_RANGES
            and steps.max() < 1.5 * steps.min()
            and self.populations[-1] >= FEWEST_POINTS
            and edge_loss(domain, self.ranges[-1]) < MOST_EDGE_LOSS
        )
        return replace(self, pooled=bool(suits))

    @property
    def strength_values(self) -> NDArray[np.float64]:
        return np.linspace(0, self.max_strength, self.strengths).round(12)

    @property
    def paths(self) -> list[tuple[float, int]]:
        """Every (b, n) that is simulated. One chain runs through all a' for each."""
        return [
            (b, n)
            for b, (k, n) in product(self.ranges, enumerate(self.populations))
            if not self.pooled or n == self.populations[-1] or (b == self.ranges[-1] and k in FEWER)
        ]

    def effort(self, b: float, n: int) -> tuple[int, int]:
        """Find the shifts and the sweeps of burn-in to simulate at one node of the grid."""
        # The variance of P_b grows as b^2, so this gives each range the same error in log c_n.
        share = max((b / max(self.ranges)) ** 2, LEAST_SHARE) if self.tapered else 1
        return math.ceil(share * self.draws) * (self.steps or n), math.ceil(share * self.burn_in)


def simulate_paths(
    domain: Domain,
    grid: Grid,
    paths: Iterable[tuple[float, int]],
    covariates: Covariates | None = None,
    beta: Sequence[float] = (),
) -> pd.DataFrame:
    """E[P_b | a', b, n] with its standard error. Each path is seeded by its own b and n."""
    rows = []
    for b, n in paths:
        chain = StraussChain(domain, n, b, derive(grid.seed, "constants", b, n), covariates)
        for a in grid.strength_values:
            rows.append((a, float(b), n, *chain.mean_pairs(a, *grid.effort(b, n), beta)))
    return pd.DataFrame(rows, columns=["a", "b", "n", "mean_pairs", "se"])
