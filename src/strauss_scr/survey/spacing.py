"""How far apart traps stand."""

import numpy as np
import shapely
from numpy.typing import NDArray


def trap_spacing(points: NDArray[np.float64]) -> float:
    """The median distance from a place to the nearest other; 0 if there is only one."""
    places = shapely.points(np.unique(points, axis=0))
    _, distances = shapely.STRtree(places).query_nearest(
        places[:: len(places) // 1000 + 1], exclusive=True, return_distance=True, all_matches=False
    )
    return float(np.median(distances)) if len(distances) else 0.0


def distances(places: NDArray[np.float64], traps: NDArray[np.float64]) -> NDArray[np.float64]:
    """Measure from each place to each trap. SciPy's `cdist` takes longer to import than a fit."""
    across, up = places[:, :1] - traps[:, 0], places[:, 1:] - traps[:, 1]
    return np.sqrt(across * across + up * up)
