"""The small survey on which most models are calibrated.

It is crowded, so that the interaction matters: at the largest range, 30 discs of that
diameter would cover most of the domain.
"""

from dataclasses import replace

import numpy as np
import shapely

from strauss_scr.model.priors import LogNormal, Priors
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
