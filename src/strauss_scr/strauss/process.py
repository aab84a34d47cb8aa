"""The fixed-n Strauss process of the paper's equation (2): drawing it, and its close pairs."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from strauss_scr.errors import InputError
from strauss_scr.kernels.process.simulation import Pattern, PatternChain
from strauss_scr.kernels.random import new_stream
from strauss_scr.model.priors import POPULATION_LIMIT
from strauss_scr.strauss.geometry import habitat_of, origin_of, window_of
from strauss_scr.survey.covariates import Covariates
from strauss_scr.survey.trapping import Domain

BURN_IN = 1000  # sweeps from a uniform start; dense, strongly repelling patterns need hundreds
BATCHES = 25


class StraussChain:
    """n points in a domain, moved by Metropolis shifts. They start uniform."""

    def __init__(
        self, domain: Domain, n: int, b: float, seed: int, covariates: Covariates | None = None
    ) -> None:
        if not (0 <= n <= POPULATION_LIMIT and n == int(n) and 0 <= b < math.inf):
            raise InputError(
                f"The Strauss process needs a whole n from 0 to the limit of "
                f"{POPULATION_LIMIT:,} and a finite b of 0 or more, not n = {n} and b = {b}."
            )
        self.n, self.b = int(n), float(b)
        self._origin, window, habitat = (
            origin_of(domain),
            window_of(domain),
            habitat_of(domain, covariates),
        )
        self._points = Pattern(window, habitat, max(self.n, 1), self.b, new_stream(seed))
        # No pair is closer than 0, but the kernels need a point to be its own neighbour.
        self._chain = PatternChain(points=self._points, n=self.n, b=self.b or 1e-15)
        self._chain.start_uniform()

    @property
    def centres(self) -> NDArray[np.float64]:
        return np.column_stack([self._points.x, self._points.y])[: self.n] + self._origin

    def run(self, a: float, sweeps: int, beta: Sequence[float] = ()) -> NDArray[np.float64]:
        """Offer every point `sweeps` shifts. Returns the mean of P_b over each sweep."""
        if not 0 <= a < math.inf:
            raise InputError(f"The strength a must be finite and 0 or more, not {a}.")
        if len(beta) != self._points.habitat.values.shape[2]:
            raise InputError("beta needs one value for each covariate.")
        self._chain.beta, self._chain.trace = np.array(beta, float), np.zeros(sweeps)
        if self.n:
            self._chain.trace_pairs(a)
        return self._chain.trace

    def mean_pairs(
        self, a: float, shifts: int, burn_in: int, beta: Sequence[float] = ()
    ) -> tuple[float, float]:
        """E[P_b] over at least `shifts` shifts after `burn_in` sweeps, and its batch-means SE."""
        per_batch = math.ceil(shifts / max(self.n, 1) / BATCHES)
        trace = self.run(a, burn_in + BATCHES * per_batch, beta)[burn_in:]
        batches = trace.reshape(BATCHES, per_batch).mean(axis=1)
        return float(batches.mean()), float(batches.std(ddof=1) / math.sqrt(BATCHES))


def simulate_centres(
    domain: Domain,
    *,
    n: int,
    a: float,
    b: float,
    seed: int,
    covariates: Covariates | None = None,
    beta: Sequence[float] = (),
) -> NDArray[np.float64]:
    """Draw n centres, (n, 2), with density proportional to exp(sum X(s_i) beta - a P_b)."""
    chain = StraussChain(domain, n, b, seed, covariates)
    chain.run(a, BURN_IN if a or len(beta) else 0, beta)
    return chain.centres


def mean_close_pairs(
    domain: Domain, *, a: float, b: float, n: int, draws: int = 1000, steps: int = 200, seed: int
) -> tuple[float, float]:
    """E[P_b | a, b, n] and its standard error, from a chain of `draws` times `steps` shifts.

    P_b is known after every shift at no cost, so all of them are averaged, not each draw's last.
    """
    if draws < 1 or steps < 1:
        raise InputError("The numbers of draws and steps must be positive.")
    return StraussChain(domain, n, b, seed).mean_pairs(a, draws * steps, BURN_IN)
