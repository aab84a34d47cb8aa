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
    lowest: Doubles  # where each one's prior is cut off

    def __init__(self, mean: ArrayLike, sd: ArrayLike, lowest: float = -math.inf) -> None:
        super().__init__(values=np.array(mean, float), mean=mean, sd=sd)
        self.lowest = np.full(len(self.values), lowest)

    @step
    def log_prior(self, values: Doubles) -> float:
        log_density = 0.0
        for k in range(len(values)):
            if values[k] <= self.lowest[k]:
                return -math.inf
            log_density -= ((values[k] - self.mean[k]) / self.sd[k]) ** 2 / 2
        return log_density
