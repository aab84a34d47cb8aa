"""Fitting the steps of an open population's coefficients to their curvature, given the lives."""

from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.coefficients import Coefficients
from strauss_scr.kernels.moves.dynamics.rates import WalkVitalRates

NUDGE = 0.005  # of a prior SD


class FittedVitalRates(WalkVitalRates):
    name = "survival and recruitment"

    def __init__(self, coefficients: Coefficients, moved: NDArray[np.bool_], **fields: Any) -> None:
        # Optional terms come first, so that the intercepts follow them.
        order = sorted(np.flatnonzero(moved), key=lambda j: np.isnan(coefficients.absent[j]))
        super().__init__(
            fields["tallies"].lives.stream, coefficients, np.eye(len(moved))[order], **fields
        )
        _aim(self)

    def tune(self, draws: NDArray) -> None:
        super().tune(draws)
        _aim(self)


class FittedDispersal(FittedVitalRates):
    name = "dispersal"


def _aim(walk: WalkVitalRates) -> None:
    """Take the directions from second differences of the log density, in units of the priors."""
    free = walk.leading
    values, sd = walk.coefficients.values, walk.coefficients.sd[free]
    start = values.copy()
    walk.tallies.gather()

    def nudged(*which: int) -> float:
        values[:] = start
        np.add.at(values, free[list(which)], NUDGE * sd[list(which)])
        return walk.tallies.log_density()

    singly, curvature = [nudged(j) for j in range(len(free))], np.zeros((len(free), len(free)))
    for j, k in combinations_with_replacement(range(len(free)), 2):
        curvature[j, k] = curvature[k, j] = singly[j] + singly[k] - nudged(j, k)
    sizes, axes = np.linalg.eigh((curvature - nudged()) / NUDGE**2)
    precision = (axes * (abs(sizes) + 1)) @ axes.T
    walk.directions[:, free] = np.linalg.cholesky(np.linalg.inv(precision)).T * sd
