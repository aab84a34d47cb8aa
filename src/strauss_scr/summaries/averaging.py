"""Population size and density under each model, and averaged over the two."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np
import pandas as pd

from strauss_scr.model.choices import Model
from strauss_scr.sampler.draws.result import Fit

ESTIMATES = ("n", "density", "expected_density", "n_region")
ALL_PAIRS = 5  # populations
QUANTILES = {"q025": 0.025, "q50": 0.5, "q975": 0.975}


def population_estimates(fits: Mapping[Model, Fit], bayes_factor: float | None) -> pd.DataFrame:
    """Summarise n and density under each model, and averaged by any Bayes factor.

    That is the mixture of the two posteriors, with equal prior odds on the models.
    """
    mixtures: dict[str, dict[Model, float]] = {model: {model: 1.0} for model in fits}
    if len(fits) == 2 and bayes_factor is not None:
        strauss = strauss_probability(bayes_factor)
        mixtures["averaged"] = {"strauss": strauss, "independence": 1 - strauss}
    names = map(str, next(iter(fits.values())).posterior.data_vars)
    parameters = [name for name in names if _is_estimate(name, fits)]
    return pd.DataFrame(
        {"model": name, "parameter": parameter} | _mixture(fits, shares, parameter)
        for name, shares in mixtures.items()
        for parameter in parameters
    )


def _is_estimate(name: str, fits: Mapping[Model, Fit]) -> bool:
    stem, _, label = name.partition(":")
    return stem in ESTIMATES and label in ("", *next(iter(fits.values())).parts)


def differences(fits: Mapping[Model, Fit]) -> pd.DataFrame:
    """The density of one population less another's. Where there are many, each less the first's."""
    rows = []
    for model, fit in fits.items():
        pairs = list(combinations(fit.parts, 2))
        for first, second in pairs if len(fit.parts) <= ALL_PAIRS else pairs[: len(fit.parts) - 1]:
            gap = (
                fit.posterior[f"density:{second}"].values - fit.posterior[f"density:{first}"].values
            )
            rows.append(
                {"model": model, "population": second, "less": first, "mean": gap.mean()}
                | dict(zip(QUANTILES, np.quantile(gap, list(QUANTILES.values())), strict=True))
                | {"above_0": (gap > 0).mean()}
            )
    return pd.DataFrame(rows)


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
