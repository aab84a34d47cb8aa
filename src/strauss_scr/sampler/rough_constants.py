"""The rough constants that guide the exchange algorithm."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.process.constants import ConstantTable
from strauss_scr.kernels.process.strauss import Avoidance
from strauss_scr.kernels.structs import InPython
from strauss_scr.model.priors import Priors
from strauss_scr.sampler.problem import Problem
from strauss_scr.strauss.constants.grid import Grid, simulate_paths
from strauss_scr.strauss.constants.table import Constants
from strauss_scr.survey.covariates import Covariates
from strauss_scr.survey.trapping import Domain

CONTINUOUS_RANGES = 20  # that stand for a continuous b
FIRST_FIT = 200  # warm-up draws after which beta is near enough to find constants for it


def rough_table(problem: Problem, beta: tuple[float, ...] = ()) -> ConstantTable:
    """Simulate constants with about a fiftieth of the table method's shifts, if they are of use."""
    priors = problem.spec.priors
    if problem.method == "exchange" and problem.spec.interacting:
        return _simulated(problem.domain, priors, problem.spec.covariates if beta else None, beta)
    zeros = np.zeros((len(priors.ranges), 1, priors.max_population + 1))
    return ConstantTable(priors.ranges, priors.max_strength, zeros)


@lru_cache(maxsize=8)
def _simulated(
    domain: Domain, priors: Priors, covariates: Covariates | None, beta: Sequence[float]
) -> ConstantTable:
    ranges = priors.ranges
    if priors.continuous_range:
        ranges = tuple(np.linspace(ranges[0], ranges[-1], 2 * CONTINUOUS_RANGES + 1)[1::2])
    populations = (2, *(max(round(priors.max_population * share), 2) for share in (0.4, 0.75, 1)))
    grid = Grid(ranges, populations, priors.max_strength, 9, draws=200, burn_in=15, degree=6)
    pairs = simulate_paths(domain, grid, grid.paths, covariates, beta)
    return Constants.from_pairs(domain, grid, pairs).table


class RefitConstants(Move):
    """Finds the constants again at the chain's beta, in warm-up, since habitat crowds points."""

    problem: InPython[Problem]
    own: InPython[Avoidance]
    drawn: InPython[int]

    def __init__(self, problem: Problem, own: Avoidance, stream: NDArray) -> None:
        super().__init__(stream)
        self.problem, self.own, self.drawn = problem, own, 0

    def tune(self, draws: NDArray) -> None:
        earlier, self.drawn = self.drawn, self.drawn + len(draws)
        if earlier < FIRST_FIT <= self.drawn:
            self.own.table = rough_table(self.problem, tuple(draws["beta"].mean(axis=0)))
