"""One table of constants for all domains, which is shipped so that a fit need simulate nothing.

With p the chance that two uniform points are within b, and f = 1 - exp(-a), each pair adds
log(1 - f p) to log(c_n / |D|^n). The rest, for each triple of points, is a polynomial in a and the
mean number of neighbours. Its coefficients are linear in a few measures of the domain's edge.
"""

from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from strauss_scr.model.priors import Priors
from strauss_scr.strauss.constants.edges import chance_close, edge_loss
from strauss_scr.strauss.constants.grid import Grid
from strauss_scr.strauss.constants.table import Constants
from strauss_scr.strauss.geometry import fingerprint
from strauss_scr.survey.trapping import Domain

Array = NDArray[np.float64]
# The region in which the table has been tested. Neighbours are those of N uniform points.
MOST_STRENGTH, MOST_NEIGHBOURS, MOST_EDGE_LOSS, MOST_POINTS = 3.0, 6.7, 0.17, 2500
# On narrower ground, animals form rows between the edges, which no measure here follows.
CORE_DEPTH, LEAST_CORE = 1.5, 0.1  # in units of b, and the share of the domain that is deeper
# Each measure of the edge, and the degrees of its polynomial and of the one that is divided by n.
MEASURES = {"one": (8, 4), "loss": (5, 2), "loss squared": (3, -1)}
BANDS = {f"band {depth:g}": depth for depth in (-1.5, -1, -0.5, -0.25, 0.5, 1)}  # in units of b
MEASURES |= dict.fromkeys(BANDS, (4, -1))
SHAPE = (len(MEASURES), 2, 9, 9)  # of the coefficients
DEGREE = 14  # of the series in a that the sampler reads


class Triples(NamedTuple):
    """How the part of log c_n beyond its pairs is scaled, and its polynomial's two variables."""

    size: Array
    strength: Array
    neighbours: Array

    @classmethod
    def of(cls, a: Any, n: Any, close: Any) -> "Triples":
        f = -np.expm1(-a)
        pairs = n * close * f / 2  # for each point
        size = n * (n - 1) * (n - 2) * (close * f) ** 2 / (1 + pairs)
        strength = 2 * np.log1p(a) / np.log1p(MOST_STRENGTH) - 1
        return cls(size, strength, 2 * np.log1p(pairs) / np.log1p(MOST_NEIGHBOURS / 2) - 1)


def of_pairs(a: Any, n: Any, close: Any) -> Array:
    return n * (n - 1) / 2 * np.log1p(close * np.expm1(-a))


@lru_cache(maxsize=256)
def edge_measures(domain: Domain, b: float) -> Array:
    """Measure the edge: what it cuts from discs, and the area of bands inside and outside it."""
    loss = edge_loss(domain, b)
    bands = [domain.buffer(depth * b).area / domain.area - 1 for depth in BANDS.values()]
    return np.array([1, loss, loss**2, *bands])


def log_constants(coefficients: Array, domain: Domain, b: float, a: Array, n: Array) -> Array:
    """Find log(c_n / |D|^n), (a, n)."""
    close = chance_close(domain, b)
    size, strength, neighbours = Triples.of(a[:, None], n, close)
    own = np.tensordot(edge_measures(domain, b), coefficients, 1)
    whole, by_n = (
        chebyshev.chebval(neighbours, chebyshev.chebval(strength, terms), tensor=False)
        for terms in own
    )
    return of_pairs(a[:, None], n, close) + size * (whole + by_n / np.maximum(n, 1))


def covers(domain: Domain, priors: Priors) -> bool:
    return priors.max_population <= MOST_POINTS and suits(domain, priors)


def suits(domain: Domain, priors: Priors) -> bool:
    """Tell whether it holds for this crowding and this edge. Its error still grows with n."""
    b = priors.ranges[-1]
    return (
        priors.max_strength <= MOST_STRENGTH
        and priors.max_population * np.pi * b**2 / domain.area <= MOST_NEIGHBOURS
        and domain.buffer(-CORE_DEPTH * b).area >= LEAST_CORE * domain.area
        and edge_loss(domain, b) <= MOST_EDGE_LOSS
    )


def shared_constants(
    domain: Domain, priors: Priors, coefficients: Array | None = None
) -> Constants:
    """Read a domain's constants from the shipped table, or from other `coefficients`."""
    coefficients = shipped_coefficients() if coefficients is None else coefficients
    # The first node is a = 0, so that the series is exact there.
    nodes, n = chebyshev.chebpts2(DEGREE + 1), np.arange(priors.max_population + 1.0)
    a = (nodes + 1) * priors.max_strength / 2
    values = np.array([log_constants(coefficients, domain, b, a, n) for b in priors.ranges])
    series = np.linalg.inv(chebyshev.chebvander(nodes, DEGREE)) @ values
    pairs = pd.DataFrame(columns=["a", "b", "n", "mean_pairs", "se"], dtype=float)
    return Constants(fingerprint(domain), Grid.for_priors(priors), pairs, series)


@cache
def shipped_coefficients() -> Array:
    return read_coefficients(Path(__file__).with_name("coefficients.csv"))


def read_coefficients(path: str | Path) -> Array:
    *index, values = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
    coefficients = np.zeros(SHAPE)
    coefficients[tuple(np.array(index, int))] = values
    return coefficients
