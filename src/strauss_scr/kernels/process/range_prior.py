"""The prior of b: uniform on those ranges that leave room for every population that shares it."""

import math

import numpy as np

from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.process.independent import Abundance
from strauss_scr.kernels.structs import Integers2, Struct


class RangePrior(Struct):
    populations: tuple[Abundance, ...]
    roomy: Integers2  # by population and n: how many of the ranges leave room for n points

    @inline
    def count(self) -> int:
        """Count the ranges that b can have."""
        return self._count_without(-1)

    @inline
    def _count_without(self, but: int) -> int:
        found = self.roomy[0, 0]
        for p, own in enumerate(self.populations):
            if p != but:
                found = min(found, self.roomy[p, own.points])
        return found

    @inline
    def log_growth(self, p: int, n: int, k: int) -> float:
        """Find the change in the log prior of range k, as one population grows from n points."""
        return 0.0 if self.roomy[p, n] == self.roomy[p, n + 1] else self._log_change(p, n, k)

    @step
    def _log_change(self, p: int, n: int, k: int) -> float:
        others = self._count_without(p)
        before, after = min(others, self.roomy[p, n]), min(others, self.roomy[p, n + 1])
        return np.log(before / after) if k < after else -math.inf
