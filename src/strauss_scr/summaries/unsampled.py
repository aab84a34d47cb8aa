"""Placing the animals that were predicted, and not sampled, so that a map can show them."""

import numpy as np

from strauss_scr.model.specification import Specification
from strauss_scr.sampler.draws.extrapolation import TYPICAL, relative_density
from strauss_scr.sampler.draws.result import Fit
from strauss_scr.seeds import derive
from strauss_scr.strauss.process import simulate_centres
from strauss_scr.summaries.surface import Scattered
from strauss_scr.survey.trapping import polygons

PLACES = 100_000


def unsampled_animals(fit: Fit, spec: Specification) -> Scattered | None:
    """Spread the mean number that is predicted beyond the sampled ground, by the habitat."""
    if fit.sampled is None:
        return None
    seed, posterior = derive(fit.seed, "unsampled"), fit.posterior
    places = simulate_centres(polygons(fit.domain - fit.sampled), n=PLACES, a=0, b=0, seed=seed)
    weights = np.ones(PLACES)
    if spec.covariates:
        names = {"n": "n_sampled", "beta": "beta"} | {
            k: k for k in ("ab" if spec.interacting else "")
        }
        means = {k: posterior[name].values.mean(axis=(0, 1))[None] for k, name in names.items()}
        typical = spec.covariates.sample(fit.sampled, TYPICAL)
        density = relative_density(spec, means, fit.sampled, typical)
        weights = density(spec.covariates.at(places))[:, 0]
    count = float((posterior["n"] - posterior["n_sampled"]).mean())
    return Scattered(places, count * weights / weights.sum())
