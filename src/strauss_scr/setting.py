"""The domain and priors of a survey's fit: the user's choices, and defaults for the rest."""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

import shapely

from strauss_scr.adequacy import BUFFER_SCALES
from strauss_scr.covariates import Covariates
from strauss_scr.model import LogNormal, Priors
from strauss_scr.options import FitOptions
from strauss_scr.pilot import run_pilot, scaled_priors
from strauss_scr.reading.covariates import read_covariates
from strauss_scr.reading.habitat import read_habitat
from strauss_scr.scales import first_scale, tidy, vague_priors
from strauss_scr.survey import HECTARE, Domain, Survey


@dataclass(frozen=True, eq=False)
class Setting:
    options: FitOptions  # with every default filled in
    domain: Domain
    priors: Priors
    covariates: Covariates | None

    def as_dict(self) -> dict[str, Any]:
        return self.options.model_dump(mode="json") | {
            "area_ha": self.domain.area / HECTARE,
            "priors": asdict(self.priors),
        }

    def describe(self) -> str:
        options, priors = self.options, self.priors
        limits = [f"habitat {options.habitat}"] if options.habitat else []
        if options.buffer:
            limits.append(f"--buffer {options.buffer:g} --shape {options.shape}")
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


def domain_of(survey: Survey, options: FitOptions, buffer: float | None) -> Domain:
    if options.habitat is None:
        assert buffer is not None
        return survey.rectangle(buffer) if options.shape == "rectangle" else survey.buffer(buffer)
    if buffer is None or options.shape == "buffer":
        return read_habitat(options.habitat, survey, buffer, options)
    parts = shapely.get_parts(
        read_habitat(options.habitat, survey, None, options) & survey.rectangle(buffer)
    )
    return shapely.MultiPolygon([part for part in parts if part.area > 0])


def resolve(
    survey: Survey, options: FitOptions, raised: dict[str, Any], cores: int | None
) -> Setting:
    """Fill in the defaults from a pilot fit. `raised` holds those that a full fit outgrew."""
    observation, priors = options.observation, _detection_priors(survey, options)
    buffer = options.buffer or raised.get("buffer")
    if buffer is None and options.habitat is None:
        trial = domain_of(survey, options, (BUFFER_SCALES + 1) * first_scale(survey))
        pilot = run_pilot(survey, trial, observation, priors, options.seed, cores)
        buffer = tidy(observation.reach(pilot.rho, pilot.z, BUFFER_SCALES))
    domain = domain_of(survey, options, buffer)
    covariates = (
        read_covariates(options.covariate, domain, survey.crs, options)
        if options.covariate
        else None
    )

    most = options.max_population or raised.get("max_population")
    pilot = run_pilot(survey, domain, observation, priors, options.seed, cores)
    priors = replace(
        scaled_priors(priors, pilot, domain, options.thinned, most),
        continuous_range=options.method_for("strauss") != "table" and not options.ranges,
    )
    if ranges := options.ranges or raised.get("ranges"):
        priors = replace(priors, ranges=ranges)
    filled = {"buffer": buffer, "max_population": priors.max_population, "ranges": priors.ranges}
    return Setting(options.model_copy(update=filled), domain, priors, covariates)


def _detection_priors(survey: Survey, options: FitOptions) -> Priors:
    priors = vague_priors(survey)
    rho, lambda_ = (
        LogNormal(math.log(given[0]), given[1]) if given else default
        for given, default in [
            (options.rho_prior, priors.rho),
            (options.lambda_prior, priors.lambda_),
        ]
    )
    return replace(
        priors,
        rho=rho,
        lambda_=lambda_,
        max_strength=options.max_strength,
        beta_sd=options.beta_sd,
        intercept=options.intercept_prior,
    )
