"""The likelihood with the centre integrated out, by which fits are compared."""

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.jit import kernel
from strauss_scr.kernels.lanes import Floats
from strauss_scr.kernels.likelihood import Animals, Rates, expose_rows, weigh
from strauss_scr.kernels.shelf import at
from strauss_scr.kernels.varying import likelihood  # noqa: F401  (it registers their bodies)
from strauss_scr.kernels.varying.data import Data
from strauss_scr.kernels.varying.tables import fill_tables


@kernel
def weigh_places(
    data: Data,
    rates: Rates,
    theta: NDArray[np.float64],
    animals: Animals,
    start: int,
    places: Floats,
    found: Floats,
) -> None:
    """The log-likelihood, (places, rows), of the rows from `start` on at each of their places."""
    fill_tables(at(data.observed, 0).tables, theta)
    rows = found.shape[1]
    for k in range(len(found)):
        for i in range(rows):
            animals.x[start + i], animals.y[start + i] = places[0, k, i], places[1, k, i]
        expose_rows(data, rates.curve, animals, start, start + rows)
        weigh(data, rates, animals, start, start + rows)
        for i in range(rows):
            found[k, i] = animals.log_likelihood[start + i]
