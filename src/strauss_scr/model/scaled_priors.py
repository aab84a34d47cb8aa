"""Priors on a survey's own scale. The paper's suit voles, and would be absurd for bears."""

import math

import numpy as np

from strauss_scr.model.priors import POPULATION_LIMIT, LogNormal, Priors
from strauss_scr.survey.searches import passes
from strauss_scr.survey.spacing import trap_spacing
from strauss_scr.survey.trapping import Survey

RANGES = 10
LOG_SD = {"rho": 1.0, "lambda": 2.0}


def tidy(value: float) -> float:
    """Round up to two significant figures, so that a default is easy to read and to repeat."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return float(f"{math.ceil(value / unit - 1e-9) * unit:.2g}")


def tidy_down(value: float) -> float:
    """Round down to two significant figures, for a limit that must not be passed."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return float(f"{math.floor(value / unit + 1e-9) * unit:.2g}")


def first_scale(survey: Survey) -> float:
    """A guess at rho, before any fit."""
    if survey.collars and not survey.recapture_spread:
        return float(np.median(survey.collars.spreads))
    if len(survey.searched):
        return survey.recapture_spread or math.sqrt(survey.rectangle(1).area) / 10
    return max(survey.recapture_spread, (trap_spacing(survey.traps) or 1.0) / 2)


def range_grid(largest: float, beyond: int = 0) -> tuple[float, ...]:
    """Lay even steps up to the `largest` range, and so many more `beyond` it."""
    steps = range(1, RANGES + beyond + 1)
    return tuple(float(f"{tidy(largest) * k / RANGES:.3g}") for k in steps)


def vague_priors(survey: Survey) -> Priors:
    """Wide priors for detection. N and the grid of b stand in until a pilot fit has estimated n."""
    times = passes(survey) if len(survey.searched) else None
    effort = survey.usual_effort if times is None else 0.4 * float(np.median(times[times > 0]))
    return Priors(
        max_population=POPULATION_LIMIT,
        ranges=range_grid(first_scale(survey)),
        rho=LogNormal(math.log(tidy(first_scale(survey))), LOG_SD["rho"]),
        lambda_=LogNormal(math.log(tidy(0.2 / effort)), LOG_SD["lambda"]),
    )
