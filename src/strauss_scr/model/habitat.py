"""How the habitat's covariates set the density of animals."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from strauss_scr.model.specification import Specification


def levelled(spec: Specification, effects: ArrayLike) -> NDArray[np.float64]:
    """Add to the log-linear model's effects the intercept that leaves no best habitat empty."""
    assert spec.covariates
    columns = np.reshape(effects, (len(spec.covariates.names), -1))
    extremes = spec.covariates.extremes
    best = np.max(
        [(extremes[k : k + 256] @ columns).max(axis=0) for k in range(0, len(extremes), 256)],
        axis=0,
    )
    return np.concatenate([-best.reshape(1, *np.shape(effects)[1:]), effects])


def suitability(spec: Specification, values: NDArray, beta: NDArray) -> NDArray[np.float64]:
    """The chance that a point is inhabited, or the direct model's weight.

    `values` are standardised covariates, (places, p), and `beta` is one draw or (p, draws).
    """
    score = values @ beta[spec.thinned :] + (beta[0] if spec.thinned else 0)
    return np.exp(-np.logaddexp(0, -score) if spec.habitat_model == "thinned" else score)
