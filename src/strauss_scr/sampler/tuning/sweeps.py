"""Fitting the number of sweeps to the number of close pairs, at each range."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.moves.by_process import ByRange
from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.process.strauss import Avoidance
from strauss_scr.kernels.structs import InPython
from strauss_scr.sampler.problem import Problem

PAIRS_EACH, MOST_TIMES = 60, 10  # close pairs of uniform points, for each time; and the most times


class FittedByRange(ByRange):
    problems: InPython[Sequence[Problem]]

    def __init__(self, move: Move, first: Avoidance, problems: Sequence[Problem]) -> None:
        super().__init__(move.stream, move=move, first=first, times=np.ones(len(first.pairs)))
        self.problems = problems

    def tune(self, draws: NDArray) -> None:
        crowding = sum(draws[p.names["points"]].mean() ** 2 / p.domain.area for p in self.problems)
        pairs = crowding * np.pi * self.first.table.squares / 2
        self.times[:] = np.clip(np.rint(pairs / PAIRS_EACH), 1, MOST_TIMES)
