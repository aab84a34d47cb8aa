"""One replicate of an open population's `Case`: its truth drawn from the prior, and its survey."""

from dataclasses import replace

import numpy as np

from strauss_scr.model.parameters import Parameters
from strauss_scr.model.specification import Specification
from strauss_scr.simulation.dynamics import OpenSurvey, simulate_open
from strauss_scr.studies.validation.cases import Case


def draw_open_world(
    case: Case, shared: Parameters, rng: np.random.Generator
) -> tuple[Parameters, OpenSurvey] | None:
    """Add the dynamics, and simulate. Gives None if a period passes N, which the prior bars."""
    spec, priors = case.spec, case.spec.priors
    truth = replace(
        shared,
        n=rng.binomial(priors.max_population, rng.beta(*priors.inclusion)),
        a=rng.uniform(0, priors.max_strength) * shared.a,
        b=rng.uniform(priors.ranges[0], priors.ranges[-1]),
        **_draw_rates(spec, rng),
    )
    seed = int(rng.integers(2**62))
    world = simulate_open(
        case.designs[0], case.domain, spec, truth, seed, case.deaths, priors.max_population
    )
    return (truth, world) if world else None


def _draw_rates(spec: Specification, rng: np.random.Generator) -> dict:
    assert spec.dynamics
    power, survivors = 1 / spec.dynamics.mean_interval, rng.uniform()
    growth = (survivors + rng.lognormal(*spec.priors.recruits)) ** power
    return {
        "survival": survivors**power,
        "recruitment": growth - survivors**power,
        "dispersal": rng.lognormal(*(spec.priors.step or spec.priors.rho)) * power**0.5,
    }
