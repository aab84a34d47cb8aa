"""Where theta starts, its priors, and the directions in which it moves."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.special import logit

from strauss_scr.kernels.shelf import Shelf
from strauss_scr.kernels.varying.data import FIRST_EFFECT, LAMBDA, RHO, SHAPE, SHARING
from strauss_scr.kernels.varying.detection import refresh_shared
from strauss_scr.kernels.varying.members import Detection, Shared
from strauss_scr.sampler.chain import Chain
from strauss_scr.sampler.tuning import new_walks, resize
from strauss_scr.sampler.varying.extras import Extras

NUDGE = 0.02  # of an effect, for one SD of its column, by which its slope is measured
NEVER = 700.0  # a logit whose sharing is 0, or 1, in 32 bits


def new_detection(
    extras: Extras, theta: NDArray[np.float64], chain: Chain, rng: np.random.Generator
) -> Detection:
    """Fill `theta` from one population's start, and set out the priors."""
    spec, effects, now = extras.spec, extras.on_detection, chain.state.now
    priors, sharing = spec.priors, spec.observation.sharing
    scales = [priors.rho, priors.lambda_, spec.shape_prior, (0.0, math.inf)]
    mean, sd = np.array([*scales, *((0.0, priors.effect_sd / e.spread) for e in effects)]).T
    theta[:SHARING] = np.log([now.rho, now.lambda_, now.z])
    share = rng.uniform(0.1, 0.9) if sharing == "estimate" else float(sharing or 0)
    theta[SHARING] = np.clip(logit(share), -NEVER, NEVER)
    theta[FIRST_EFFECT:] = rng.normal(0, 0.1 * sd[FIRST_EFFECT:])
    positive = extras.named.get(spec.design.ordering or "", -1)
    if positive >= 0:
        theta[positive] = abs(theta[positive]) + 0.25 * sd[positive]

    exposing = [e.parameter == "rho" or e.varies_with("trap") for e in effects]
    moving = len(theta) - (not spec.observation.shape) - (sharing != "estimate")
    return Detection(
        theta=theta,
        trial=np.zeros_like(theta),
        mean=mean.copy(),
        sd=sd.copy(),
        positive=positive,
        walks=new_walks(np.zeros((moving, len(theta))), humped=True),
        exposing=np.array([True, False, True, True, *exposing]),
        traits_expose=any(
            x and e.varies_with("animal") for e, x in zip(effects, exposing, strict=True)
        ),
    )


class Compass:
    """Directions from the curvature of the likelihood, given the centres.

    They are the columns of a Cholesky factor, in an order that leaves the last ones moving only
    lambda and its effects. Those cost little, since the exposures stay as they are.
    """

    def __init__(self, extras: Extras, shelf: Shelf[Shared]) -> None:
        self._shelf, self._detection = shelf, shelf.items[0].detection
        free = [RHO, LAMBDA, *[SHAPE] * bool(extras.spec.observation.shape)]
        free += range(FIRST_EFFECT, len(self._detection.theta))
        self._free = sorted(free, key=lambda j: not self._detection.exposing[j])
        self._nudges = NUDGE / np.r_[np.ones(FIRST_EFFECT), [e.spread for e in extras.on_detection]]
        self._lengths = np.full(len(self._detection.walks.directions), 2.4)
        self._information: NDArray | None = None

    def turn(self) -> None:
        detection, free = self._detection, self._free
        self._lengths *= resize(detection.walks)
        here = self._measure()
        # One state's curvature is noisy, and the first states' are far from the posterior's.
        self._information = here if self._information is None else (here + self._information) / 2
        precision = self._information + np.diag(detection.sd[free] ** -2.0)
        directions = np.zeros_like(detection.walks.directions)
        first = len(directions) - len(free)
        directions[first:, free] = np.linalg.cholesky(np.linalg.inv(precision)).T
        directions[:first, SHARING] = (self._shelf.items[0].occupancy.shared_captures + 1) ** -0.5
        detection.walks.directions[:] = directions * self._lengths[:, None]

    def _measure(self) -> NDArray[np.float64]:
        """Fisher's information: the sum over animals of the outer product of their slopes."""
        theta, slopes = self._detection.theta, []
        base = self._log_likelihoods()
        for j in self._free:
            kept = theta[j]
            theta[j] += self._nudges[j]
            slopes.append((self._log_likelihoods() - base) / self._nudges[j])
            theta[j] = kept
        refresh_shared(self._shelf)
        table = np.nan_to_num(slopes, posinf=0, neginf=0)
        return table @ table.T

    def _log_likelihoods(self) -> NDArray[np.float64]:
        refresh_shared(self._shelf)
        states: Sequence = [member.state for member in self._shelf.items[0].members.items]
        return np.concatenate(
            [s.animals.log_likelihood[: s.now.points] for s in states], dtype=float
        )
