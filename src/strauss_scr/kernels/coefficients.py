"""A vector of parameters with independent normal priors."""

import math

import numpy as np
from numpy.typing import ArrayLike

from strauss_scr.kernels.jit import step
from strauss_scr.kernels.structs import Doubles, Struct


class Coefficients(Struct):
    values: Doubles
    mean: Doubles
    sd: Doubles  # infinite for an element that is fixed, or that follows from the others
    positive: int  # an element whose prior is cut at 0, or -1

    def __init__(self, mean: ArrayLike, sd: ArrayLike, positive: int = -1) -> None:
        super().__init__(values=np.array(mean, float), mean=mean, sd=sd, positive=positive)

    @step
    def log_prior(self, values: Doubles) -> float:
        if self.positive >= 0 and values[self.positive] <= 0:
            return -math.inf
        log_density = 0.0
        for k in range(len(values)):
            log_density -= ((values[k] - self.mean[k]) / self.sd[k]) ** 2 / 2
        return log_density
