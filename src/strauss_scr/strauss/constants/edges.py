"""The chance that two uniform points of a domain are closer than b, without simulation."""

from functools import lru_cache

import numpy as np
import shapely

from strauss_scr.survey.spacing import close_pairs
from strauss_scr.survey.trapping import Domain

FINE, COARSE = 24, 6  # steps along the boundary within one b; a short b loses little at the edge
USUAL, MOST = 2000, 40_000  # steps in all


@lru_cache(maxsize=256)
def chance_close(domain: Domain, b: float) -> float:
    """Find the chance that two uniform points are within b: pi b^2 / |D|, less the edge's part.

    Green's theorem turns that loss into a double integral round the boundary, of
    psi(r) = (r^2 - b^2) / 4 - b^2 log(r / b) / 2 times the cosine between the two tangents.
    """
    step = max(np.clip(domain.length / USUAL, b / FINE, b / COARSE), domain.length / MOST)
    middles, chords = [], []
    for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(domain))):
        vertices = shapely.get_coordinates(ring) - domain.bounds[:2]
        along = np.r_[0, np.hypot(*np.diff(vertices, axis=0).T).cumsum()]
        marks = np.linspace(0, along[-1], max(int(along[-1] / step), 8) + 1)
        ends = np.column_stack([np.interp(marks, along, axis) for axis in vertices.T])
        middles.append((ends[1:] + ends[:-1]) / 2)
        chords.append(np.diff(ends, axis=0))
    middle, chord = np.vstack(middles), np.vstack(chords)

    def psi(r: np.ndarray) -> np.ndarray:
        return (r**2 - b**2) / 4 - b**2 / 2 * np.log(np.maximum(r, 1e-9 * b) / b)

    i, j, distance = close_pairs(middle, b)
    apart = 2 * psi(distance) @ (chord[i, 0] * chord[j, 0] + chord[i, 1] * chord[j, 1])
    # At this distance, a step's own term makes the rule exact for the logarithm on a straight line.
    length = np.hypot(*chord.T)
    own = psi(length / (2 * np.pi)) @ length**2
    return float((np.pi * b**2 * domain.area - apart - own) / domain.area**2)


def edge_loss(domain: Domain, b: float) -> float:
    """The share of a point's disc of radius b that lies outside the domain, on average."""
    return 1 - chance_close(domain, b) * domain.area / (np.pi * b**2)
