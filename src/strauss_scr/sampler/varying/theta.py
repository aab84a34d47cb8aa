"""Where theta starts, its priors, and the directions in which it moves."""

import math

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.special import logit

from strauss_scr.kernels.lanes import Floats, floats
from strauss_scr.kernels.shelf import Shelf
from strauss_scr.kernels.varying.data import FIRST_EFFECT, LAMBDA, RHO, SHAPE, SHARING
from strauss_scr.kernels.varying.detection import probe_theta
from strauss_scr.kernels.varying.members import Detection, Shared
from strauss_scr.sampler.chain import Chain
from strauss_scr.sampler.problem import Problem
from strauss_scr.sampler.tuning import new_walks, resize
from strauss_scr.sampler.varying.extras import Extras
from strauss_scr.strauss.geometry import origin_of

NUDGE = 0.02  # of an effect, for one SD of its column, by which its slope is measured
CLEARANCE = 3  # detection scales
NEVER = 700.0  # a logit whose sharing is 0, or 1, in 32 bits


def new_detection(
    extras: Extras,
    theta: NDArray[np.float64],
    chain: Chain,
    rng: np.random.Generator,
    every_sweep: bool,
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
        every_sweep=every_sweep,
    )


class Compass:
    """Directions from the curvature of the likelihood, as a move of theta meets it.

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
        theta = self._detection.theta
        base, steps = self._log_densities(theta), np.diag(self._nudges)
        slopes = [(self._log_densities(theta + steps[j]) - base) / steps[j, j] for j in self._free]
        table = np.nan_to_num(slopes, posinf=0, neginf=0)
        return table @ table.T

    def _log_densities(self, theta: NDArray[np.float64]) -> NDArray[np.float64]:
        probe_theta(self._shelf, theta)
        parts = []
        for member in self._shelf.items[0].members.items:
            state = member.state
            parts.append(state.trial.log_likelihood[: state.now.points].astype(float))
            parts[-1][member.anchored] += state.margin[member.anchored]
        return np.concatenate(parts)


def anchors_of(problem: Problem) -> tuple[Floats, NDArray[np.int32]]:
    """The places and rows of the animals that follow rho. Those near an edge would be refused."""
    places, clearance = problem.survey.mean_positions, CLEARANCE * problem.survey.recapture_spread
    inside = shapely.contains_xy(problem.domain.buffer(-clearance), *places.T)
    rows = np.flatnonzero(inside & (not problem.spec.interacting)).astype(np.int32)
    return floats((places[rows] - origin_of(problem.domain)).T), rows
