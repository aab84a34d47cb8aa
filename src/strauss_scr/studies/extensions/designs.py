"""What the two studies simulate, and what they fit to it.

The habitat improves towards the east, and the traps stand in the better part, as they tend to.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from strauss_scr.model.choices import CovariateModel, Method
from strauss_scr.model.parameters import Parameters
from strauss_scr.model.priors import PAPER_PRIORS
from strauss_scr.survey.covariates import Covariates
from strauss_scr.survey.trap_grid import trap_grid
from strauss_scr.survey.trapping import Survey

DESIGN = Survey.from_arrays(trap_grid(columns=8, rows=8, spacing=7.0, corner=(0, 0)), occasions=8)
DOMAIN = shapely.box(-35, -10, 59, 59)
PRIORS = replace(PAPER_PRIORS, max_population=160, ranges=(4.0, 5.0, 6.0, 7.0, 8.0))
_east = np.arange(-34.0, 59.0, 2.0)
GRADIENT = Covariates(
    names=("east",),
    origin=(-35.0, -10.0),
    cell=(2.0, 69.0),
    values=((_east - _east.mean()) / _east.std()).reshape(1, -1, 1),
    mean=_east.mean(keepdims=True),
    sd=_east.std(keepdims=True),
)
_UNIFORM = Parameters(n=70, rho=3.5, lambda_=1.0, a=2.0, b=6.0)


class Truth(NamedTuple):
    values: Parameters
    covariate_model: CovariateModel | None = None


class CovariateMethod(NamedTuple):
    method: Method
    covariate_model: CovariateModel | None = None


class Study(NamedTuple):
    truths: dict[str, Truth]
    fittings: dict[str, CovariateMethod]  # each is applied to every data set
    parameters: tuple[str, ...]


STUDIES = {
    "habitat": Study(
        truths={
            "Direct": Truth(replace(_UNIFORM, beta=(1.0,)), "direct"),
            "Thinned": Truth(replace(_UNIFORM, n=105, beta=(1.0, 1.5)), "thinned"),
        },
        fittings={
            "Habitat ignored": CovariateMethod("table"),
            "Thinned": CovariateMethod("table", "thinned"),
            "Direct": CovariateMethod("exchange", "direct"),
        },
        parameters=("n", "a", "beta"),
    ),
    "methods": Study(
        truths={"a = 0.5": Truth(replace(_UNIFORM, a=0.5)), "a = 2": Truth(_UNIFORM)},
        fittings={
            "Table": CovariateMethod("table"),
            "Exchange": CovariateMethod("exchange"),
            "Pseudo-likelihood (approximate)": CovariateMethod("pseudolikelihood"),
        },
        parameters=("n", "a", "b"),
    ),
}
