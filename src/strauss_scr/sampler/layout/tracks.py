"""What one collar's fixes say of its centre and its scale, whatever its crossing time and error.

Those two are integrated out here, once, so that a chain costs the same for ten fixes or a million.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray
from scipy.special import softmax

from strauss_scr.interruption import stop_if_interrupted
from strauss_scr.kernels.observation.fixes import ERRORS, LENGTH, NOISE, FixFilter
from strauss_scr.model.collars import CROSSING_PRIOR, ERROR_PRIOR
from strauss_scr.survey.collars import Collars

PASSES = (12, 12, *[32] * 8)  # the crossing times in each, while closing in
FINE_NODES, SCALES = 160, 128  # of the crossing time by interpolation, and of log rho
PRIOR_REACH, NEGLIGIBLE = 4.0, 25.0  # SDs of a prior; and a fall in the log posterior


class Track(NamedTuple):
    """Each is at even steps of log rho."""

    log_rho: NDArray
    log_likelihood: NDArray  # with the centre integrated over the plane, and 0 at its highest
    # Given that rho, the centre and the log of the crossing time are each about normal.
    x: NDArray
    y: NDArray
    log_sd: NDArray
    log_time: NDArray
    log_time_sd: NDArray

    @property
    def weights(self) -> NDArray:
        """The posterior from these fixes alone, under a flat prior."""
        return softmax(self.log_likelihood)

    @property
    def effective_fixes(self) -> float:
        """How many independent ones would place the centre as well."""
        return float(np.exp(2 * self.weights @ (self.log_rho - self.log_sd)))


class _Nodes(NamedTuple):
    """Each is by crossing time, and then by error."""

    log_time: NDArray
    log_posterior: NDArray  # with the centre and rho integrated out
    log_rho: NDArray  # the likeliest
    x: NDArray
    y: NDArray
    log_weight: NDArray  # of the centre, in fixes


@lru_cache(maxsize=8)
def tracks_of(collars: Collars) -> list[Track]:
    return [track_of(collars.places[own], collars.days[own]) for own in collars.spans]


def track_of(places: NDArray, days: NDArray) -> Track:
    n, middle = len(places), places.mean(axis=0)
    if np.isnan(days[0]):
        log_rho = math.log(places.var(axis=0, ddof=1).mean()) / 2
        nodes = _Nodes(*np.array([[0, 0, log_rho, 0, 0, math.log(n)]]).T)
    else:
        nodes = _likely_nodes(places - middle, days)
    return _tabulated(nodes._replace(x=nodes.x + middle[0], y=nodes.y + middle[1]), n)


def filtered(places: NDArray, days: NDArray, crossing_times: NDArray, errors: NDArray) -> NDArray:
    """Find the five sums of `FixFilter`, for each crossing time and its row of ERRORS errors."""
    rows, gaps = np.zeros((len(errors), LENGTH)), np.diff(days, prepend=days[0] - 1e12).round(9)
    rows[:, NOISE : NOISE + ERRORS] = errors**2
    FixFilter(places=places, gaps=gaps, crossing_times=crossing_times, rows=rows).apply()
    return rows[:, :NOISE].reshape(len(rows), -1, ERRORS).swapaxes(0, 1)


def _likely_nodes(places: NDArray, days: NDArray) -> _Nodes:
    """Close in on the likely crossing times and errors, and then interpolate between the former.

    The second axis is log(error^2 x crossing time), which many fixes pin apart from the first.
    """
    means = np.array([CROSSING_PRIOR.log_mean, CROSSING_PRIOR.log_mean + 2 * ERROR_PRIOR.log_mean])
    sds = np.array(
        [CROSSING_PRIOR.log_sd, math.hypot(CROSSING_PRIOR.log_sd, 2 * ERROR_PRIOR.log_sd)]
    )
    box = limits = np.array([means - PRIOR_REACH * sds, means + PRIOR_REACH * sds])
    for times in PASSES:
        stop_if_interrupted()
        nodes = _nodes_within(box, times, places, days)
        likely = np.argwhere(nodes.log_posterior > nodes.log_posterior.max() - NEGLIGIBLE)
        ends = np.array([likely.min(axis=0) - 1, likely.max(axis=0) + 1])
        width, steps = box[1] - box[0], np.array([times, ERRORS]) - 1
        shares = ends / steps + np.select([ends < 0, ends > steps], [-0.5, 0.5])
        closer = (box[0] + shares * width).clip(*limits)
        if times == PASSES[-1] and (abs(closer - box).sum(axis=0) < 0.45 * width).all():
            break
        box = closer
    fine = np.linspace(nodes.log_time.min(), nodes.log_time.max(), FINE_NODES)
    curve = scipy.interpolate.Akima1DInterpolator(nodes.log_time[:, 0], nodes, 1, method="makima")
    return _Nodes(*curve(fine).reshape(len(nodes), -1))


def _nodes_within(box: NDArray, times: int, places: NDArray, days: NDArray) -> _Nodes:
    log_time, second = np.meshgrid(
        *map(np.linspace, box[0], box[1], (times, ERRORS)), indexing="ij"
    )
    log_error, freedom = (second - log_time) / 2, len(places) - 1
    sums = filtered(places, days, np.exp(log_time[:, 0]), np.exp(log_error))
    squares, east, north, weight, log_determinant = sums
    log_rho = np.log((squares - (east**2 + north**2) / weight) / (2 * freedom)) / 2
    log_posterior = -2 * freedom * log_rho - log_determinant - np.log(weight)
    for value, (mean, sd) in ((log_time, CROSSING_PRIOR), (log_error, ERROR_PRIOR)):
        log_posterior -= ((value - mean) / sd) ** 2 / 2
    return _Nodes(log_time, log_posterior, log_rho, east / weight, north / weight, np.log(weight))


def _tabulated(nodes: _Nodes, n: int) -> Track:
    kept = nodes.log_posterior > nodes.log_posterior.max() - NEGLIGIBLE
    nodes, sd = _Nodes(*(values[kept] for values in nodes)), 0.5 / math.sqrt(n - 1)
    # With very many fixes, each node's own rho is so sharp that it would fall between the nodes.
    sd = max(sd, np.ptp(nodes.log_rho) / SCALES)
    low, high = nodes.log_rho.min() - min(10 * sd, 1.5), nodes.log_rho.max() + min(15 * sd, 4)
    log_rho = np.linspace(low, high, SCALES)
    gap = log_rho[:, None] - nodes.log_rho
    levels = nodes.log_posterior - (2 * gap + np.exp(-2 * gap)) / (2 * sd) ** 2
    shares = softmax(levels, axis=1)
    log_likelihood = levels.max(axis=1) - np.log(shares.max(axis=1))

    def moments(values: NDArray) -> tuple[NDArray, NDArray]:
        offsets = values - values[0]
        return shares @ values, (shares @ offsets**2 - (shares @ offsets) ** 2).clip(0)

    (x, across), (y, up), (log_time, spread) = map(moments, (nodes.x, nodes.y, nodes.log_time))
    variance = np.exp(2 * log_rho) * (shares @ np.exp(-nodes.log_weight)) + (across + up) / 2
    log_likelihood -= log_likelihood.max()
    return Track(log_rho, log_likelihood, x, y, np.log(variance) / 2, log_time, np.sqrt(spread))
