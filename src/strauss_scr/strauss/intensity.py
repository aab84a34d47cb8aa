"""How dense Strauss points are where the habitat draws them by a given weight.

Independent points are dense in proportion to the weight. Points that avoid one another are less so,
since good ground is crowded. The relation depends on a and on the density times b^2 alone, so it is
simulated once, on a large square, and taken to hold in each part of a habitat.
"""

from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import NDArray

from strauss_scr.strauss.constants.grid import Grid, simulate_paths

SIDE, DENSEST = 40, 3.0  # of the square, and its points for each unit of area, where b = 1
STRENGTHS, DENSITIES = 16, 13
LOG_ACTIVITIES = np.linspace(-12, 60, 721)
Array = NDArray[np.float64]


class Intensity:
    """For each draw of a and b, the density of points as a function of their log weight.

    Some ground, with these `log_weights` (places, draws) on these `shares` of it, has `density`.
    """

    def __init__(
        self, a: Array, b: Array, density: Array, log_weights: Array, shares: Array, max_a: float
    ) -> None:
        self._table, self._row, self._b = _log_densities(max_a), a / max_a * (STRENGTHS - 1), b
        self._level = np.log(density * b**2 / (shares @ np.exp(log_weights)))
        for _ in range(5):  # Newton's method, from the level of independent points
            now, above = (np.log(shares @ self(log_weights + step)) for step in (0, 0.1))
            self._level += 0.1 * (np.log(density) - now) / np.maximum(above - now, 1e-3)

    def __call__(self, log_weights: Array) -> Array:
        from scipy.ndimage import map_coordinates  # slow to import

        log_activity, (lowest, second) = self._level + log_weights, LOG_ACTIVITIES[:2]
        at = np.broadcast_arrays(self._row, (log_activity - lowest) / (second - lowest))
        logs = map_coordinates(self._table, at, order=1, mode="nearest")
        return np.exp(logs + np.minimum(log_activity - lowest, 0)) / self._b**2


@lru_cache(maxsize=4)
def _log_densities(max_a: float) -> Array:
    """Tabulate the log density by a and by the log activity, which is -d log c_n / dn + log n."""
    from scipy.interpolate import CubicSpline  # slow to import

    density = DENSEST * np.linspace(0, 1, DENSITIES) ** 1.5
    counts = np.rint(density[1:] * SIDE**2).astype(int)
    grid = Grid((1,), (2, *counts), max_a, STRENGTHS, draws=25, burn_in=15)
    paths = simulate_paths(shapely.box(0, 0, SIDE, SIDE), grid, grid.paths[1:])
    pairs = np.vstack([np.zeros(STRENGTHS), paths.mean_pairs.to_numpy().reshape(-1, STRENGTHS)])
    strengths = grid.strength_values
    # By the paper's equation for the constants, this is -log c_n for each unit of area.
    energy = CubicSpline(strengths, pairs.T / SIDE**2).antiderivative()(strengths)
    excess = np.gradient(energy, np.r_[0, counts] / SIDE**2, axis=1, edge_order=2)
    excess[:, 0] = 0
    fine = np.exp(np.linspace(LOG_ACTIVITIES[0] - 1, LOG_ACTIVITIES[-1], 4000))
    rows = []
    for own in np.maximum.accumulate(excess, axis=1):
        # Beyond the densest that was simulated, it grows in proportion.
        between = np.interp(fine, density, own) * np.maximum(fine / DENSEST, 1)
        rows.append(np.interp(LOG_ACTIVITIES, np.log(fine) + between, np.log(fine)))
    return np.array(rows)
