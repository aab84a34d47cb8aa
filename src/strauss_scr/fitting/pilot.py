"""A quick fit of the independence model, from which the defaults take their scale."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from strauss_scr.model.priors import POPULATION_LIMIT, Priors
from strauss_scr.model.scaled_priors import range_grid, tidy
from strauss_scr.model.specification import Specification
from strauss_scr.sampler.problem import Problem
from strauss_scr.sampler.run import sample
from strauss_scr.sampler.sampling import RunLength
from strauss_scr.seeds import derive
from strauss_scr.strauss.crowding import largest_safe_range
from strauss_scr.survey.trapping import Domain, Survey

LENGTH = RunLength(chains=2, warmup=200, ess=100, monitor=["n", "rho"], max_draws=2000, snapshots=0)
HEADROOM = 8  # posterior SDs from the mean of n up to N
MAX_TRIES = 4


class Pilot(NamedTuple):
    n: float
    n_sd: float
    rho: float
    z: float


def run_pilot(
    survey: Survey, domain: Domain, spec: Specification, seed: int, cores: int | None
) -> Pilot:
    """Fit the model of detection alone, raising N until n has room."""
    most = 4 * survey.n_animals + 20
    for _ in range(MAX_TRIES):
        roomy = replace(
            spec.priors, max_population=min(most, POPULATION_LIMIT), continuous_range=False
        )
        problem = Problem(
            survey, domain, replace(spec, priors=roomy, model="independence", covariates=None)
        )
        draws = sample(problem, LENGTH, derive(seed, "pilot"), cores, lambda _: None).posterior
        if np.quantile(draws["n"], 0.99) < 0.9 * most:
            break
        most *= 3
    z = float(draws["z"].median()) if "z" in draws else 1.0
    return Pilot(float(draws["n"].mean()), float(draws["n"].std()), float(draws["rho"].mean()), z)


def scaled_priors(spec: Specification, pilot: Pilot, domain: Domain, most: int | None) -> Priors:
    """N, unless it is given, well above n; b up to the mean spacing, if N animals have the room."""
    priors, roomy = spec.priors, pilot.n + HEADROOM * pilot.n_sd + 5
    if spec.thinned:
        roomy *= 1 + math.exp(priors.intercept[1] - priors.intercept[0])  # points for each animal
    most = most or min(int(tidy(roomy)), POPULATION_LIMIT)
    spacing = math.sqrt(domain.area / max(pilot.n, 1))
    largest = min(spacing, largest_safe_range(priors.max_strength, most, domain.area))
    return replace(priors, max_population=most, ranges=range_grid(largest))
