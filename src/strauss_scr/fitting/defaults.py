"""The domain and the limits of n and b: the user's choices, and a pilot fit's for the rest."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from strauss_scr.fitting.adequacy import BUFFER_SCALES
from strauss_scr.fitting.pilot import run_pilot, scaled_priors
from strauss_scr.model.scaled_priors import first_scale, tidy
from strauss_scr.model.specification import Specification
from strauss_scr.reading.maps.ground import Ground
from strauss_scr.sampler.sampling import Sampling
from strauss_scr.survey.trapping import HECTARE, Domain


class Limits(NamedTuple):
    """What a fit can press against. None is for the pilot to choose."""

    buffer: float | None
    max_population: int | None
    ranges: tuple[float, ...] | None


@dataclass(frozen=True, eq=False)
class Settled:
    """A model that leaves nothing to a default, and its domain."""

    spec: Specification
    domain: Domain
    buffer: float | None  # None for the whole of a habitat map

    @property
    def limits(self) -> Limits:
        return Limits(self.buffer, self.spec.priors.max_population, self.spec.priors.ranges)

    def describe(self, ground: Ground) -> str:
        """As the options that would repeat it."""
        priors = self.spec.priors
        limits = [f"habitat {ground.habitat}"] if ground.habitat else []
        if self.buffer:
            limits.append(f"--buffer {self.buffer:g} --shape {ground.shape}")
        ranges = "--ranges " + ",".join(f"{b:g}" for b in priors.ranges)
        if priors.continuous_range:
            ranges = f"b continuous from {priors.ranges[0]:g} to {priors.ranges[-1]:g} m"
        rho, lambda_ = (
            f"{math.exp(p.log_mean):g},{p.log_sd:g}" for p in (priors.rho, priors.lambda_)
        )
        return (
            f"Domain: {self.domain.area / HECTARE:,.4g} ha ({', '.join(limits)})\n"
            f"Priors: --max-population {priors.max_population} --rho-prior {rho} "
            f"--lambda-prior {lambda_}\n        --max-strength {priors.max_strength:g} {ranges}"
        )


def settle(ground: Ground, spec: Specification, limits: Limits, sampling: Sampling) -> Settled:
    survey, buffer = ground.survey, limits.buffer
    if buffer is None and ground.habitat is None:
        trial = ground.domain((BUFFER_SCALES + 1) * first_scale(survey))
        pilot = run_pilot(survey, trial, spec, sampling.seed, sampling.cores)
        buffer = tidy(spec.observation.reach(pilot.rho, pilot.z, BUFFER_SCALES))
    domain = ground.domain(buffer)
    spec = replace(spec, covariates=ground.covariates(domain))
    pilot = run_pilot(survey, domain, spec, sampling.seed, sampling.cores)
    priors = scaled_priors(spec, pilot, domain, limits.max_population)
    priors = replace(priors, ranges=limits.ranges or priors.ranges)
    return Settled(replace(spec, priors=priors), domain, buffer)
