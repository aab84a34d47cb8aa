"""Fitting the steps of the detection coefficients to their posterior."""

from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.coefficients import Coefficients
from strauss_scr.kernels.moves.detection import Stretch, WalkDetection
from strauss_scr.kernels.moves.summing import SummingOut
from strauss_scr.kernels.observation.rates import RHO
from strauss_scr.kernels.structs import InPython

NUDGE = 0.02  # of an effect, for one SD of its column, by which its slope is measured
OUTLYING = 2  # times the usual slope, beyond which an animal's is cut back
FORGOTTEN = 60  # draws of warm-up, up to which each measure of curvature replaces the last


class FittedWalkDetection(WalkDetection):
    """A walk whose directions come from the curvature of the likelihood, as a step meets it.

    They are the columns of a Cholesky factor, so each moves its leader and the later coefficients.
    """

    free: InPython[list[int]]
    nudges: InPython[NDArray]
    within: InPython[Sequence[SummingOut]]
    first_step: InPython[int]
    information: InPython[NDArray]
    drawn: InPython[int]

    def __init__(
        self,
        sites: Sequence[Stretch],
        coefficients: Coefficients,
        moved: Sequence[int],
        steps: int,
        spreads: NDArray,
        alone: dict[int, float],
        within: Sequence[SummingOut] = (),
        **fields: Any,
    ) -> None:
        """Set up the walk. The first so many `steps` of the coefficients that are `moved` lead one.

        `spreads` are the SDs of the coefficients' columns. Those in `alone` have a direction to
        themselves, of that length. The walk is to be made `within` those moves.
        """
        self.free, self.nudges, self.within = list(moved), NUDGE / spreads, within
        directions = np.zeros((len(alone) + steps, len(spreads)))
        directions[range(len(alone)), list(alone)] = list(alone.values())
        super().__init__(sites[0].site.stream, coefficients, directions, sites=sites, **fields)
        self.leading, self.first_step = np.array([*alone, *moved[:steps]]), len(alone)
        self.following, self.information, self.drawn = 1.0, self._measure(), 0
        self._aim()

    def tune(self, draws: NDArray) -> None:
        super().tune(draws)
        # One state's curvature is noisy, and the first states' are far from the posterior's.
        self.drawn += len(draws)
        kept = max(1 - 2 * len(draws) / self.drawn, 0.5) if self.drawn > FORGOTTEN else 0.0
        self.information = kept * self.information + (1 - kept) * self._measure()
        self._aim()

    def _aim(self) -> None:
        precision = self.information + np.diag(self.coefficients.sd[self.free] ** -2.0)
        factor = np.linalg.cholesky(np.linalg.inv(precision))
        directions = self.directions[self.first_step :]
        directions[:, self.free] = factor.T[: len(directions)]
        if RHO in self.free:  # if its prior says more than the data, rho cannot follow kappa
            own = self.free.index(RHO)
            self.following = min(self.information[own, own] * self.coefficients.sd[RHO] ** 2, 1)

    def _measure(self) -> NDArray[np.float64]:
        """Estimate Fisher's information: the sum over animals of their slopes' outer products."""
        self.previous[:] = self.coefficients.values
        with ExitStack() as summed:
            for move in self.within:
                summed.enter_context(move.trial())
            slopes = np.nan_to_num([self._slopes(j) for j in self.free], posinf=0, neginf=0)
            every = (stretch.site.animals for stretch in self.sites)
            caught = np.concatenate([np.arange(own.n) < own.caught for own in every])
        # With optional terms, most points may be too far from the traps to have any slope.
        judged = slopes[:, caught] if np.isfinite(self.coefficients.absent).any() else slopes
        # A few animals that fit badly would swamp the rest, and shrink the steps.
        usual = [np.quantile(abs(own[own != 0]), 0.9) if own.any() else 1 for own in judged]
        slopes /= np.maximum(np.max(abs(slopes.T) / usual, axis=1) / OUTLYING, 1)
        return slopes @ slopes.T

    def _slopes(self, j: int) -> NDArray[np.float64]:
        self.coefficients.values[j] += self.nudges[j]
        self.whole_gain(0)
        changes = []
        for stretch in self.sites:
            animals, proposed = stretch.site.animals, stretch.site.proposed
            changes.append((proposed.log_weight - animals.log_weight)[: animals.n].astype(float))
            if self.exposing[j] and len(stretch.x):
                changes[-1][: animals.caught] += proposed.log_ratio[: animals.caught]
        self.coefficients.values[:] = self.previous
        self.follower.finish(False)
        self.finish(False)
        return np.concatenate(changes) / self.nudges[j]
