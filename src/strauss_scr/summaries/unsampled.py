"""Placing the animals that were predicted, and not sampled, so that a map can show them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from strauss_scr.model.specification import Specification
from strauss_scr.sampler.draws.extrapolation import TYPICAL, relative_density
from strauss_scr.sampler.draws.result import Fit
from strauss_scr.seeds import derive
from strauss_scr.strauss.process import simulate_centres
from strauss_scr.survey.trapping import polygons

PLACES = 100_000
MOST = 5_000_000  # animals in all patterns
Pattern = NDArray[np.float64]


def with_unsampled(patterns: Sequence[Pattern], fit: Fit, spec: Specification) -> Sequence[Pattern]:
    """Each pattern, with the mean number predicted beyond its ground, spread by the habitat."""
    if fit.sampled is None:
        return patterns
    seed, posterior = derive(fit.seed, "unsampled"), fit.posterior
    places = simulate_centres(polygons(fit.domain - fit.sampled), n=PLACES, a=0, b=0, seed=seed)
    weights = np.ones(PLACES)
    if spec.covariates:
        names = {"n": "n_sampled", "beta": "beta"} | {k: k for k in "ab" * spec.interacting}
        means = {k: posterior[name].values.mean(axis=(0, 1))[None] for k, name in names.items()}
        typical = spec.covariates.sample(fit.sampled, TYPICAL)
        density = relative_density(spec, means, fit.sampled, typical)
        weights = density(spec.covariates.at(places))[:, 0]
    count = round(float((posterior["n"] - posterior["n_sampled"]).mean()))
    patterns = patterns[:: -(-max(count, 1) * len(patterns) // MOST)]
    chosen = np.random.default_rng(seed).choice(
        places, (len(patterns), count), p=weights / weights.sum()
    )
    return [np.vstack(pair) for pair in zip(patterns, chosen, strict=True)]
