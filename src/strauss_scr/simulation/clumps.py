"""Drawing the centres of animals that live in patches or in families."""

from collections.abc import Mapping

import numpy as np
import shapely
from numpy.typing import NDArray

from strauss_scr.model.clumping import LEVELS, SLIVER, cell_size, cell_tree, dispersion, parents
from strauss_scr.model.specification import Specification
from strauss_scr.survey.trapping import Domain


def clumped_centres(
    domain: Domain, spec: Specification, sds: Mapping[str, float], n: int, shared: int, own: int
) -> NDArray[np.float64]:
    """Draw n centres. Populations with the same `shared` seed live in the same clumps."""
    tree, rng = cell_tree(domain, cell_size(spec, domain)), np.random.default_rng(shared)
    shares = (tree.areas[0] > SLIVER).astype(float)
    for level, areas in enumerate(tree.areas):
        spread = dispersion(sds, level)
        weights = rng.gamma(areas / spread) + 1e-200 * areas if spread else areas
        totals: NDArray = parents(weights, level)
        if level < LEVELS - 1:
            totals = np.kron(totals, np.ones((2, 2)))
        shares *= np.kron(weights / totals, np.ones((2**level, 2**level)))
    rng = np.random.default_rng(own)
    row, column = np.divmod(
        rng.choice(shares.size, n, p=shares.ravel() / shares.sum()), shares.shape[1]
    )
    cells, centres = np.column_stack([column, row]), np.zeros((n, 2))
    outside = np.arange(n)
    while len(outside):
        centres[outside] = tree.corner + tree.size * (
            cells[outside] + rng.random((len(outside), 2))
        )
        outside = outside[~shapely.contains_xy(domain, *centres[outside].T)]
    return centres
