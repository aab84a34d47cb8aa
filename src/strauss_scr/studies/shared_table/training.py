"""Simulating the Strauss process on random domains, and fitting the shared table to it."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from strauss_scr.seeds import derive
from strauss_scr.strauss.constants import shared
from strauss_scr.strauss.constants.edges import chance_close, edge_loss
from strauss_scr.strauss.constants.grid import Grid, simulate_paths
from strauss_scr.strauss.crowding import crowding
from strauss_scr.studies.shared_table.shapes import random_shape
from strauss_scr.survey.trapping import Domain

POINTS = (4, 2000)
MOST_NEIGHBOURS, MOST_EDGE_LOSS = 7.2, 0.35  # a little beyond the region in which the table is used
MOST_SWEEPS_AT = 300  # points; larger patterns get fewer sweeps
# Errors in a mean number of pairs that the form cannot follow: always, and as patterns freeze.
LEAST_ERROR, FROZEN_ERROR, FREEZING = 0.02, 0.002, 3.0
STEP = 1e-5  # of a, over which slopes are found


class TrainingCase(NamedTuple):
    domain: Domain
    b: float
    n: int


def training_case(number: int, seed: int) -> TrainingCase:
    """Draw a domain, a number of points and a range, so that they span the table's region."""
    rng = np.random.default_rng(derive(seed, "shared table", number))
    while True:
        domain, n = random_shape(rng), round(math.exp(rng.uniform(*np.log(POINTS))))
        neighbours = MOST_NEIGHBOURS * rng.uniform(0.1, 1) ** 1.5
        b = math.sqrt(neighbours * domain.area / (n * math.pi))
        if edge_loss(domain, b) < MOST_EDGE_LOSS:
            return TrainingCase(domain, b, n)


def simulate_cases(numbers: Iterable[int], *, sweeps: int, seed: int) -> pd.DataFrame:
    """Find the mean number of close pairs in each case, at each strength."""
    tables = []
    for number in numbers:
        domain, b, n = training_case(number, seed)
        draws = round(sweeps * min(1, MOST_SWEEPS_AT / n) ** 0.7)
        grid = Grid((b,), (2, n), draws=draws, seed=derive(seed, number))
        tables.append(simulate_paths(domain, grid, [(b, n)]).assign(case=number))
    return pd.concat(tables, ignore_index=True)


def fit_coefficients(pairs: pd.DataFrame, *, seed: int) -> pd.DataFrame:
    """Fit the slope of log c_n in a, which is minus the mean pairs, by weighted least squares."""
    degrees = np.array(list(shared.MEASURES.values()))
    measure, per_point, strength, neighbours = np.indices(shared.SHAPE)
    used = strength + neighbours <= degrees[measure, per_point]
    rows = []
    for number, path in pairs.sort_values(["case", "a"]).groupby("case"):
        case, a = training_case(int(number), seed), path.a.to_numpy()
        slopes = (_terms(case, a - STEP, used) - _terms(case, a + STEP, used)) / (2 * STEP)
        packed = (crowding(a, case.b, case.n, case.domain.area) - FREEZING).clip(0)
        variance = path.se**2 + LEAST_ERROR**2 + (FROZEN_ERROR * packed * path.mean_pairs) ** 2
        slopes[:, 0] = path.mean_pairs - slopes[:, 0]
        rows.append(slopes / np.sqrt(variance.to_numpy())[:, None])
    weighted = np.vstack(rows)
    table = pd.DataFrame(np.argwhere(used), columns=["measure", "per_point", "a", "neighbours"])
    return table.assign(value=np.linalg.lstsq(weighted[:, 1:], weighted[:, 0])[0].round(10))


def _terms(case: TrainingCase, a: NDArray, used: NDArray[np.bool_]) -> NDArray[np.float64]:
    """List the pairs' part of log c_n, and then what each coefficient multiplies, by strength."""
    close = chance_close(case.domain, case.b)
    size, strength, neighbours = shared.Triples.of(a, case.n, close)
    powers = (chebyshev.chebvander(x, shared.SHAPE[-1] - 1) for x in (strength, neighbours))
    measures = shared.edge_measures(case.domain, case.b)
    terms = np.einsum("a,m,p,ai,aj->ampij", size, measures, [1, 1 / case.n], *powers)
    return np.column_stack([shared.of_pairs(a, case.n, close), terms[:, used]])
