"""The samplers that are calibrated, on one small design. A new model joins by a line in SAMPLERS.

The design is crowded, so that the interaction matters: at the largest range, 30 discs of that
diameter would cover most of the domain.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import shapely

from strauss_scr.model.detection import Observation
from strauss_scr.model.priors import LogNormal, Priors
from strauss_scr.model.specification import Specification
from strauss_scr.sampler.problem import Problem
from strauss_scr.studies.validation.uniformity import CONTROL
from strauss_scr.survey.covariates import Covariates
from strauss_scr.survey.trapping import Survey

DOMAIN = shapely.box(0, 0, 12, 12) - shapely.box(9, 9, 12, 12) - shapely.box(5.5, 5.5, 6.5, 6.5)
TRAPS = 3.0 + 2.0 * np.indices((4, 4)).reshape(2, -1).T[:-1]
PRIORS = Priors(
    max_population=30,
    ranges=(1.0, 1.5, 2.0),
    rho=LogNormal(0.0, 0.3),
    lambda_=LogNormal(-0.5, 0.5),
)
ONE_PERIOD = Survey.from_arrays(TRAPS, 4)
PERIODS = Survey.from_arrays(TRAPS, (2, 3, 1))
# Each trap is off now and then, and no two occasions are alike.
UNEVEN = replace(PERIODS, effort=np.resize([1, 0, 2, 0.5, 1, 3, 0], PERIODS.effort.shape))
HABITAT = Covariates(
    names=("east", "patch"),
    origin=(0.0, 0.0),
    cell=(2.0, 6.0),
    values=np.dstack([np.tile(np.linspace(-1.5, 1.5, 6), (2, 1)), np.resize([1, -1, -1], (2, 6))]),
    mean=np.zeros(2),
    sd=np.ones(2),
)


@dataclass(frozen=True)
class Sampler:
    truth: Problem  # simulates the parameters and the data; its survey is the design
    stride: int  # draws between those that are ranked, enough to make them nearly independent
    deaths: float = 0.0  # the chance that a capture is a removal
    spoil: Callable[[Problem], Problem] = lambda problem: problem  # a control's wrong input


def _without_constants(problem: Problem) -> Problem:
    assert problem.constants
    flat = replace(problem.constants, series=np.zeros_like(problem.constants.series))
    return problem.but(constants=flat)


def _without_pi1(problem: Problem) -> Problem:
    """Pin pi1 at 1/2, so that its factors cancel from the flag's conditional, as in print."""
    return problem.but(priors=replace(problem.spec.priors, inclusion=(1e9, 1e9)))


_strauss = Problem(ONE_PERIOD, DOMAIN, Specification(PRIORS))
_independence = _strauss.but(model="independence")
_published = _strauss.but(schedule="published")
_published_independence = _published.but(model="independence")
_exchange = _strauss.but(method="exchange")
_thinned = _strauss.but(covariates=HABITAT, covariate_model="thinned")
_direct = _exchange.but(covariates=HABITAT, covariate_model="direct")

SAMPLERS = {
    "strauss-tuned": Sampler(_strauss, 20),
    "strauss-tuned-periods": Sampler(_strauss.but(survey=PERIODS), 20),
    "strauss-published": Sampler(_published, 60),
    "strauss-published-periods": Sampler(_published.but(survey=PERIODS), 60),
    "independence-tuned": Sampler(_independence, 20),
    "independence-tuned-periods": Sampler(_independence.but(survey=PERIODS), 20),
    "independence-published": Sampler(_published_independence, 60),
    "independence-published-periods": Sampler(_published_independence.but(survey=PERIODS), 60),
    "hazard-form": Sampler(_strauss.but(observation=Observation(multi_catch="hazard")), 20),
    "proximity": Sampler(_strauss.but(survey=replace(ONE_PERIOD, detector="proximity")), 20),
    "count": Sampler(_strauss.but(survey=replace(ONE_PERIOD, detector="count")), 20),
    "exponential": Sampler(_strauss.but(observation=Observation("exponential")), 20),
    "hazard-rate": Sampler(_strauss.but(observation=Observation("hazard-rate")), 20),
    "effort-removals": Sampler(_strauss.but(survey=UNEVEN), 20, deaths=0.1),
    "thinned-strauss-periods": Sampler(_thinned.but(survey=PERIODS), 20),
    "thinned-independence": Sampler(_thinned.but(model="independence"), 20),
    "direct-strauss": Sampler(_direct, 15),
    "direct-independence": Sampler(_direct.but(model="independence"), 30),
    "exchange-grid": Sampler(_exchange, 10),
    "exchange-continuous": Sampler(
        _exchange.but(priors=replace(PRIORS, continuous_range=True)), 10
    ),
    f"{CONTROL}no-constants": Sampler(_strauss, 20, spoil=_without_constants),
    f"{CONTROL}printed-flags": Sampler(_published, 60, spoil=_without_pi1),
}
