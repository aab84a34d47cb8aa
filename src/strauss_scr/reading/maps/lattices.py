"""The grid that a mask's points lie on, which reprojection may have tilted."""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from strauss_scr.reading.coordinates import Points
from strauss_scr.survey.trapping import Domain

_OFF_GRID = 0.05  # in cells: how far rounding may have moved a mask's point
_BENT = 0.25  # and how far reprojection may have, since it also bends the rows a little


class Lattice(NamedTuple):
    """The cells of a mask."""

    origin: Points  # the first corner of cell (0, 0)
    steps: Points  # (2, 2): from a cell to the next in its row, and to the next in its column
    indices: NDArray[np.int64]  # (points, 2): column and row

    @property
    def is_tilted(self) -> bool:
        return bool(self.steps[0, 1] or self.steps[1, 0])

    def index_of(self, points: Points) -> Points:
        if self.is_tilted:
            return np.floor((points - self.origin) @ np.linalg.inv(self.steps))
        return np.floor((points - self.origin) / self.steps.diagonal())

    def place_of(self, indices: Points) -> Points:
        return self.origin + indices @ self.steps

    def outline(self) -> Domain:
        """The ground that the cells cover. Joining each row's runs first saves most of the work."""
        column, row = np.unique(self.indices[:, ::-1], axis=0).T[::-1]
        first = np.flatnonzero((np.diff(column, prepend=-2) != 1) | (np.diff(row, prepend=-1) > 0))
        last = np.append(first[1:], len(row)) - 1
        runs = shapely.box(column[first], row[first], column[last] + 1, row[first] + 1)
        return shapely.transform(shapely.simplify(shapely.union_all(runs), 0), self.place_of)


def lattice_of(points: Points) -> Lattice | None:
    """The grid that the points lie on, if most have a neighbour on it both ways."""
    for find in (_upright, _tilted):
        if (lattice := find(points)) and _is_filled(lattice.indices):
            return lattice
    return None


def _is_filled(indices: NDArray[np.int64]) -> bool:
    stride = int(indices[:, 0].max()) + 2
    codes = indices[:, 1] * stride + indices[:, 0]
    return all(
        np.mean(np.isin(codes + shift, codes) | np.isin(codes - shift, codes)) > 0.5
        for shift in (1, stride)
    )


def _upright(points: Points) -> Lattice | None:
    axes = [_axis(values) for values in points.T]
    if axes[0] is None or axes[1] is None:
        return None
    (west, width, columns), (south, height, rows) = axes[0], axes[1]
    size = np.array([width, height])
    return Lattice((west, south) - size / 2, np.diag(size), np.column_stack([columns, rows]))


def _axis(values: NDArray[np.float64]) -> tuple[float, float, NDArray[np.int64]] | None:
    """The first position, the spacing and each value's index, if they are evenly spaced."""
    distinct = np.unique(values.round(7))
    gaps = np.diff(distinct)
    if not len(gaps) or np.ptp(distinct) > 1e6 * gaps.min():
        return None
    step = np.ptp(distinct) / np.round(gaps / gaps[gaps < 1.5 * gaps.min()].mean()).sum()
    index = (values - distinct[0]) / step
    if np.abs(index - index.round()).max() > _OFF_GRID:
        return None
    return distinct[0], step, index.round().astype(np.int64)


def _tilted(points: Points) -> Lattice | None:
    """Find a lattice that does not run along the axes.

    Steps are taken from one cell's neighbours, and fitted to ever more distant cells.
    """
    if len(distinct := np.unique(points, axis=0)) < 9:
        return None
    distances, near = KDTree(distinct).query(distinct[:: len(distinct) // 1000 + 1], k=9)
    seed, *others = distinct[near[distances[:, -1].argmin()]]
    first, *rest = others - seed
    across = [v for v in rest if abs(v @ first) < 0.5 * np.hypot(*v) * np.hypot(*first)]
    if not across or np.ptp(points, axis=0).max() > 1e6 * np.hypot(*first):
        return None
    centre, steps, offsets = np.zeros(2), np.array([first, across[0]]), points - seed
    reach, distance = 2 * np.hypot(*across[0]), np.hypot(*offsets.T)
    while True:
        within = offsets[distance <= reach]
        index = (within - centre) @ np.linalg.inv(steps)
        if np.abs(index - index.round()).max() > _BENT:
            return None
        terms = np.column_stack([np.ones(len(index)), index.round()])
        fitted = np.linalg.lstsq(terms, within)[0]
        centre, steps = fitted[0], fitted[1:]
        if len(within) == len(points):
            low = index.round().min(axis=0)
            indices = (index.round() - low).astype(np.int64)
            # The vertices of a smooth outline can fall near a grid, but then fill little of it.
            solid = np.median(distances[:, 4]) < 1.2 * np.hypot(*steps.sum(axis=0))
            return Lattice(seed + centre + (low - 0.5) @ steps, steps, indices) if solid else None
        reach *= 2
