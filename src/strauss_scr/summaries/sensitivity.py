"""What n would be without an optional term, or under another prior, from the same draws."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from strauss_scr.model.formulas.random_terms import SCALES
from strauss_scr.sampler.draws.convergence import ess
from strauss_scr.sampler.draws.result import Fit

NORMAL_95 = 3.92  # SDs across a 95% interval
MEDIAN_ERROR = 1.25  # over that of a mean


class Number(NamedTuple):
    median: float
    q025: float
    q975: float
    error: float  # Monte Carlo, of the median


def number_given(n: NDArray, weights: NDArray | float = 1.0) -> Number:
    """Summarise draws of n, (chain, draw), with weights such as 1 or 0 for a term's absence."""
    shares = np.broadcast_to(weights, n.shape).ravel().astype(float)
    limits = np.quantile(n.ravel(), [0.5, 0.025, 0.975], weights=shares, method="inverted_cdf")
    median, low, high = limits.astype(float)
    spread = median * np.log((high + 1) / (low + 1)) / NORMAL_95
    return Number(median, low, high, MEDIAN_ERROR * spread / effective_draws(n, shares) ** 0.5)


def effective_draws(n: NDArray, weights: NDArray) -> float:
    """Guess the ESS of n that is left after weighting."""
    return float(ess(n) * weights.mean() ** 2 / (weights**2).mean()) if weights.any() else 0.0


def under_other_priors(fit: Fit) -> pd.DataFrame:
    """Reweight the draws to one other prior at a time."""
    n = fit.posterior["n"].values
    rows = [
        (name, words, *number_given(n, np.exp(log_ratio - log_ratio.max())))
        for name, words, log_ratio in _other_priors(fit)
    ]
    return pd.DataFrame(rows, columns=["parameter", "prior", "q50", "q025", "q975", "error"])


def _other_priors(fit: Fit) -> Iterator[tuple[str, str, NDArray]]:
    """Give each one's log density over the fit's own, at the draws."""
    priors, points = fit.priors, [own.points for own in fit.populations.values()]
    total = points[0] if fit.dynamics else np.sum(points, axis=0)
    yield "n", "flat", (1 - priors.inclusion[0]) * np.log1p(total)
    for name, (mean, sd) in {"rho": priors.rho, "lambda": priors.lambda_}.items():
        score = (np.log(fit.posterior[name].values) - mean) / sd
        yield name, "twice as wide", 3 / 8 * score**2
    if present := [term.is_present(fit.posterior) for term in fit.design.linked]:
        yield "linked", "twice as favourable", np.log(2) * np.sum(present, axis=0)
    sds = SCALES | {e.name: e.prior_sd(priors.effect_sd) for e in fit.design.effects}
    for term in fit.design.optional:
        if len(term.parameters) == 1 and (name := term.parameters[0]) in sds:
            score = fit.posterior[name].values / sds[name]
            yield name, "half as wide", (np.log(2) - 3 / 2 * score**2) * (score != 0)
