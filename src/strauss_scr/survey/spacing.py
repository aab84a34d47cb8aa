"""How far apart traps, or other places, stand."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree


def trap_spacing(points: NDArray[np.float64]) -> float:
    """The median distance from a place to the nearest other; 0 if there is only one."""
    places = np.unique(points, axis=0)
    return float(np.median(KDTree(places).query(places, [2])[0])) if len(places) > 1 else 0.0


def close_pairs(points: NDArray[np.float64], reach: float) -> tuple[NDArray, NDArray, NDArray]:
    """List the two points of each pair that is within reach, and their distance."""
    i, j = KDTree(points).query_pairs(reach, output_type="ndarray").T
    return i, j, np.hypot(*(points[i] - points[j]).T)
