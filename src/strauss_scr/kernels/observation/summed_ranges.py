"""A trap model in which the hidden scores for rho are summed out, for the animals caught."""

import numpy as np

from strauss_scr.kernels.animals import Animals
from strauss_scr.kernels.elementary import log_add
from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.observation.model import ObservationModel
from strauss_scr.kernels.simd import WIDTH, load, store
from strauss_scr.kernels.structs import Doubles, Floats, virtual


class SummedRanges(ObservationModel):
    """The rows that are summed must have the first level. Their exposures are of no use after."""

    inner: ObservationModel
    sd: Doubles
    levels: int
    stride: int
    sums: Floats  # room, by row. It has whole blocks, so a few uncaught rows are summed too

    @inline
    def summed(self, stop: int) -> int:
        return min(stop, len(self.sums))

    @virtual
    def expose(self, animals: Animals, start: int, stop: int) -> None:
        self.inner.expose(animals, len(self.sums), stop)

    @virtual
    def log_likelihood(self, animals: Animals, start: int, stop: int) -> None:
        rows, levels = self.summed(stop), self.levels if self.sd[0] else 1
        for level in range(levels):
            self.inner.expose(animals, 0, rows)
            self.inner.log_likelihood(animals, 0, rows)
            for i in range(0, rows, WIDTH):
                own = load(animals.log_likelihood, i) - np.log(levels)
                store(self.sums, i, log_add(load(self.sums, i), own) if level else own)
                store(animals.log_likelihood, i, load(self.sums, i))
            for i in range(rows):
                animals.traits[i] += self.stride * (1 if level + 1 < levels else -level)
        self.inner.log_likelihood(animals, len(self.sums), stop)

    @virtual
    def update_parameters(self) -> float:
        return self.inner.update_parameters()

    @virtual
    def scale(self, animals: Animals) -> None:
        """Set the scale of the middle level, which the SD does not change."""
        for i in range(animals.caught):
            animals.traits[i] += self.stride * (self.levels // 2)
        self.inner.scale(animals)
        for i in range(animals.caught):
            animals.traits[i] -= self.stride * (self.levels // 2)
