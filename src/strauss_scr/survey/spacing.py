"""How far apart traps, or other places, stand."""

import numpy as np
import shapely
from numpy.typing import NDArray

MOST_CANDIDATES = 2_000_000  # pairs, beyond which a tree is worth importing


def trap_spacing(points: NDArray[np.float64]) -> float:
    """The median distance from a place to the nearest other; 0 if there is only one."""
    places = shapely.points(np.unique(points, axis=0))
    _, gaps = shapely.STRtree(places).query_nearest(
        places[:: len(places) // 1000 + 1], exclusive=True, return_distance=True, all_matches=False
    )
    return float(np.median(gaps)) if len(gaps) else 0.0


def distances(places: NDArray[np.float64], traps: NDArray[np.float64]) -> NDArray[np.float64]:
    """Measure from each place to each trap. SciPy's `cdist` is slow to import."""
    across, up = places[:, :1] - traps[:, 0], places[:, 1:] - traps[:, 1]
    return np.sqrt(across * across + up * up)


def close_pairs(points: NDArray[np.float64], reach: float) -> tuple[NDArray, NDArray, NDArray]:
    """List the two points of each pair that is within reach, and their distance."""
    # Along a slanting line, since points often stand in rows.
    along = points @ (0.8, 0.6)
    order = np.argsort(along)
    later = along[order].searchsorted(along[order] + reach, "right") - np.arange(len(points)) - 1
    if later.sum() > MOST_CANDIDATES:
        from scipy.spatial import KDTree  # slow to import

        i, j = KDTree(points).query_pairs(reach, output_type="ndarray").T
        return i, j, np.sqrt(((points[i] - points[j]) ** 2).sum(axis=1))
    first = np.repeat(np.arange(len(points)), later)
    second = first + np.arange(1, len(first) + 1) - np.repeat(later.cumsum() - later, later)
    across, up = (np.repeat(axis, later) - axis.take(second) for axis in points[order].T)
    squares = across * across + up * up
    close = np.flatnonzero(squares <= reach**2)
    return order.take(first.take(close)), order.take(second.take(close)), np.sqrt(squares[close])
