"""Population size and density under each model, and averaged over the two."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from strauss_scr.model.choices import Model
from strauss_scr.sampler.result import Fit

QUANTILES = {"q025": 0.025, "q50": 0.5, "q975": 0.975}


def population_estimates(fits: Mapping[Model, Fit], bayes_factor: float | None) -> pd.DataFrame:
    """Summaries of n and density. Given both fits and a Bayes factor, also those of `averaged`.

    That is the mixture of the two posteriors, with equal prior odds on the models.
    """
    mixtures: dict[str, dict[Model, float]] = {model: {model: 1.0} for model in fits}
    if len(fits) == 2 and bayes_factor is not None:
        strauss = strauss_probability(bayes_factor)
        mixtures["averaged"] = {"strauss": strauss, "independence": 1 - strauss}
    return pd.DataFrame(
        {"model": name, "parameter": parameter} | _mixture(fits, shares, parameter)
        for name, shares in mixtures.items()
        for parameter in ("n", "density")
    )


def strauss_probability(bayes_factor: float) -> float:
    return bayes_factor / (1 + bayes_factor)


def _mixture(
    fits: Mapping[Model, Fit], shares: Mapping[Model, float], parameter: str
) -> dict[str, float]:
    parts = {model: fits[model].posterior[parameter].values.ravel() for model in shares}
    draws = np.concatenate(list(parts.values()))
    weights = np.concatenate(
        [np.full(x.size, shares[model] / x.size) for model, x in parts.items()]
    )
    mean = np.average(draws, weights=weights)
    sd = np.sqrt(np.average((draws - mean) ** 2, weights=weights))
    limits = np.quantile(draws, list(QUANTILES.values()), weights=weights, method="inverted_cdf")
    return {"mean": mean, "sd": sd} | dict(zip(QUANTILES, limits, strict=True))
