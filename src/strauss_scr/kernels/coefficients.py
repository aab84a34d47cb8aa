"""A vector of parameters with independent normal priors. Some may be absent from the model."""

import math

import numpy as np
from numpy.typing import ArrayLike

from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.structs import Doubles, Integers, Struct


class Coefficients(Struct):
    values: Doubles
    mean: Doubles
    sd: Doubles  # infinite for an element that is fixed, or that follows from the others
    lowest: Doubles  # where each one's prior is cut off
    absent: Doubles  # its value while it is absent, or NaN if it never is
    log_present: Doubles  # what its presence adds to the log prior, at its mean
    linked: Integers  # an element of each of the terms that share one chance
    log_by_count: Doubles  # what it adds to the log prior that 0, 1, ... of those are present

    def __init__(self, mean: ArrayLike, sd: ArrayLike, lowest: float = -math.inf) -> None:
        super().__init__(values=np.array(mean, float), mean=mean, sd=sd)
        self.lowest = np.full(len(self.values), lowest)
        self.absent, self.log_present = np.full(len(self.sd), np.nan), np.zeros(len(self.sd))
        self.linked, self.log_by_count = np.zeros(0, int), np.zeros(1)

    def make_optional(self, members: list[int], absent: float, log_odds: float) -> None:
        """Let some elements come and go together. A prior that is cut off is cut at its mean."""
        mass = np.where(np.isfinite(self.lowest[members]), 0.5, 1) * np.sqrt(2 * math.pi)
        self.absent[members] = absent
        self.log_present[members] = log_odds / len(members) - np.log(mass * self.sd[members])

    @inline
    def is_present(self, k: int) -> bool:
        return self.values[k] != self.absent[k]

    @step
    def log_prior(self, values: Doubles) -> float:
        count = 0
        for k in self.linked:
            count += values[k] != self.absent[k]
        log_density = self.log_by_count[count]
        for k in range(len(values)):
            if values[k] == self.absent[k]:
                continue
            if values[k] <= self.lowest[k]:
                return -math.inf
            log_density += self.log_present[k] - ((values[k] - self.mean[k]) / self.sd[k]) ** 2 / 2
        return log_density
