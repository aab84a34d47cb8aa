"""The posterior of the Strauss parameters, counted on a grid of strength a and range b."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

if TYPE_CHECKING:
    from strauss_scr.sampler.draws.result import Fit

STRENGTH_BINS = 15
RANGE_BINS = 10  # when b is continuous


def node_of(fit: "Fit") -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Each draw's bin of a and of b, as (chain, draw) indices into `strengths` and `ranges`."""
    return (
        _nearest(fit.posterior["a"].values, strengths(fit)),
        _nearest(fit.posterior["b"].values, ranges(fit)),
    )


def strengths(fit: "Fit") -> NDArray[np.float64]:
    return _middles(0, fit.priors.max_strength, STRENGTH_BINS)


def ranges(fit: "Fit") -> NDArray[np.float64]:
    grid = fit.priors.ranges
    if fit.priors.continuous_range and len(grid) > 1:
        return _middles(grid[0], grid[-1], RANGE_BINS)
    return np.array(grid)


def interaction_grid(fit: "Fit", population: str = "") -> pd.DataFrame:
    """Tabulate each node (a, b): its prior, its posterior, its draws and their mean n."""
    whole, fit = fit, fit.populations.get(population, fit)
    nodes = pd.MultiIndex.from_product([strengths(fit), ranges(fit)], names=["a", "b"])
    index = np.ravel_multi_index(node_of(fit), nodes.levshape).ravel()
    draws = np.bincount(index, minlength=len(nodes))
    totals = np.bincount(index, fit.posterior["n"].values.ravel(), minlength=len(nodes))
    return nodes.to_frame(index=False).assign(
        prior=np.tile(_range_prior(whole, population), STRENGTH_BINS) / STRENGTH_BINS,
        posterior=draws / draws.sum(),
        draws=draws,
        mean_n=totals / np.where(draws, draws, np.nan),
    )


def _range_prior(fit: "Fit", population: str) -> NDArray[np.float64]:
    """Average b's prior over the draws. It is uniform on the ranges that have room for them."""
    allowed = np.ones((1, len(ranges(fit))), bool)
    if fit.priors.most_neighbours:
        names = {label: part.names.get("b") for label, part in fit.parts.items()}
        for label, own in fit.populations.items():
            if not population or names[label] == names[population]:
                allowed = allowed & (own.points.reshape(-1, 1) <= own.priors.room(own.ground.area))
    return (allowed / allowed.sum(axis=1, keepdims=True)).mean(axis=0)


def movement_from_prior(nodes: pd.DataFrame, parameter: str) -> float:
    """The share of the prior probability of a or b that the data moved: total variation, 0 to 1."""
    margin = nodes.groupby(parameter)[["prior", "posterior"]].sum()
    return float((margin.posterior - margin.prior).abs().sum() / 2)


def _middles(low: float, high: float, bins: int) -> NDArray[np.float64]:
    return low + (np.arange(bins) + 0.5) * (high - low) / bins


def _nearest(values: NDArray, middles: NDArray[np.float64]) -> NDArray[np.int64]:
    return np.searchsorted((middles[1:] + middles[:-1]) / 2, values)
