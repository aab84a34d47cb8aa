"""Steps of a, b and the direct model's beta, for the methods that have no table of constants."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.coefficients import Coefficients
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.moves.walks import Steps
from strauss_scr.kernels.process.neighbours import Grid, close_pairs
from strauss_scr.kernels.process.simulation import StraussParameters
from strauss_scr.kernels.process.strauss import Avoidance
from strauss_scr.kernels.process.surface import Habitat, total_predictor
from strauss_scr.kernels.random import uniform
from strauss_scr.kernels.site import Site
from strauss_scr.kernels.structs import Doubles, Floats, Integers, Struct, virtual

STRENGTH, RANGE, FIRST_BETA = range(3)  # the steps


class UntabledProcess(Struct):
    """A Strauss process whose constant is unknown, with the priors of its parameters."""

    site: Site
    own: Avoidance
    habitat: Habitat
    beta: Coefficients  # empty but for the direct model: thinning acts after the process
    ranges: Doubles
    continuous: bool  # whether b may lie anywhere between the first range and the last
    max_strength: float

    @inline
    def parameters(self) -> StraussParameters:
        return StraussParameters(self.site.animals.n, self.own.a, self.own.b, self.beta.values)

    @step
    def log_terms(
        self, values: StraussParameters, grid: Grid, x: Floats, y: Floats
    ) -> tuple[float, float]:
        """Find sum X(s_i) beta and a P_b, whose difference is the log of the unscaled density."""
        n, a, b, beta = values
        repulsion = a * close_pairs(grid, x, y, n, np.float32(b * b)) if a else 0.0
        return total_predictor(self.habitat, beta, x, y, n), repulsion


class ProcessWalk(Steps):
    """Steps of a, b or beta. A subclass stands in for the ratio of the centres' densities."""

    process: UntabledProcess
    chosen: Integers  # the steps that it makes
    proposed_beta: Doubles

    def __init__(self, process: UntabledProcess, chosen: Sequence[int], **fields: Any) -> None:
        beta, caught = process.beta.values, process.site.animals.caught
        sizes = [0.05, 0.1 * process.ranges[-1], *[2.4 / np.sqrt(caught + 4)] * len(beta)]
        super().__init__(process.site.stream, sizes, min(chosen) >= FIRST_BETA, **fields)
        self.process, self.chosen, self.proposed_beta = process, np.array(chosen), beta.copy()

    def tune(self, draws: NDArray) -> None:
        self.counts[:, RANGE] = 0  # P_b jumps with b, so shorter steps would gain too little
        super().tune(draws)

    @step
    def propose(self, k: int) -> tuple[StraussParameters, float]:
        """Take a step. Returns the log of its prior and Hastings ratios too."""
        process, size, beta = self.process, self.draw_step(k), self.proposed_beta
        (n, a, b, old_beta), ranges = process.parameters(), process.ranges
        for j in range(len(beta)):
            beta[j] = old_beta[j] + size * (j == k - FIRST_BETA)
        log_ratio = process.beta.log_prior(beta) - process.beta.log_prior(old_beta)
        if k == STRENGTH:
            # P_b has variance near b^2 exp(-a), so steps of 1 / b in exp(-a / 2) suit any a and b.
            root = np.exp(-a / 2) + size * ranges[-1] / b
            a = -2 * np.log(root) if root > 0 else math.inf
            log_ratio = (a - process.own.a) / 2
        elif k == RANGE:
            j = process.own.table.nearest_range(b) + (1 if uniform(self.stream) < 0.5 else -1)
            b = b + size if process.continuous else ranges[j] if 0 <= j < len(ranges) else math.inf
            a *= process.own.b / b  # along the ridge: a longer range goes with a lower strength
            log_ratio = np.log(process.own.b / b) if ranges[0] <= b <= ranges[-1] else -math.inf
        allowed = 0 <= a < process.max_strength
        return StraussParameters(n, a, b, beta), log_ratio if allowed else -math.inf

    @inline
    def log_density_ratio(self, new: StraussParameters, k: int) -> float:
        return 0.0

    @inline
    def note_acceptance(self) -> None:
        pass

    @virtual
    def apply(self) -> None:
        site, own, beta = self.process.site, self.process.own, self.process.beta.values
        for k in self.chosen:
            new, log_ratio = self.propose(k)
            if log_ratio > -math.inf:
                log_ratio += self.log_density_ratio(new, k)
            if self.accepts_step(k, log_ratio):
                own.a, own.b = new.a, new.b
                self.note_acceptance()
                if k >= FIRST_BETA:
                    beta[k - FIRST_BETA] = new.beta[k - FIRST_BETA]
                    site.process.surface.score(site.animals, 0, new.n)
                    site.process.surface.log_weight(site.animals, 0, new.n)
