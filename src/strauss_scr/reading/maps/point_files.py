"""Text files of x and y: the cell centres of a secr mask, or the vertices of polygons."""

from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from strauss_scr.errors import InputError
from strauss_scr.reading.coordinates import LONLAT, Points, read_places
from strauss_scr.reading.findings import Findings
from strauss_scr.reading.maps.polygons import Frame, frame_of, mended
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.tables.headings import POINTS, key
from strauss_scr.reading.tables.sources import read_table
from strauss_scr.reading.tables.table import Table
from strauss_scr.survey.trapping import Domain

_RING_HEADINGS = ("ring", "part", "polygon", "polygonid", "polyid", "patch", "group", "id")
_OFF_GRID = 0.05  # in cells: how far rounding may have moved a mask's point


class PointFile(NamedTuple):
    table: Table
    points: Points  # in the file's own system
    frame: Frame


class Lattice(NamedTuple):
    """The cells of a mask."""

    origin: Points  # the south-west corner of cell (0, 0)
    cell: Points  # width and height
    indices: NDArray[np.int64]  # (points, 2): column and row

    def outline(self) -> Domain:
        """The ground that the cells cover. Joining each row's runs first saves most of the work."""
        column, row = np.unique(self.indices[:, ::-1], axis=0).T[::-1]
        first = np.flatnonzero((np.diff(column, prepend=-2) != 1) | (np.diff(row, prepend=-1) > 0))
        last = np.append(first[1:], len(row)) - 1
        runs = shapely.box(column[first], row[first], column[last] + 1, row[first] + 1)
        whole = shapely.simplify(shapely.union_all(runs), 0)
        return shapely.transform(whole, lambda corners: self.origin + corners * self.cell)


def read_point_file(path: Path, survey_crs: str | None, options: ReadOptions | None) -> PointFile:
    options, findings = options or ReadOptions.model_validate({}), Findings()
    table = read_table(path, POINTS, options, findings)
    places = read_places(table, options.decimal, findings)
    findings.stop_if_any()
    if len(table.rows) < 3:
        raise InputError(f"{path}: needs the x and y of at least three vertices or cells.")
    frame = frame_of(path, LONLAT if places.degrees else None, survey_crs)
    return PointFile(table, places.points * places.unit, frame)


def lattice_of(points: Points) -> Lattice | None:
    """The grid that the points lie on, if most have a neighbour on it both ways."""
    axes = [_axis(values) for values in points.T]
    if axes[0] is None or axes[1] is None:
        return None
    (west, width, columns), (south, height, rows) = axes[0], axes[1]
    indices, size = np.column_stack([columns, rows]), np.array([width, height])
    stride = int(indices[:, 0].max()) + 2
    codes = indices[:, 1] * stride + indices[:, 0]
    for shift in (1, stride):
        if np.mean(np.isin(codes + shift, codes) | np.isin(codes - shift, codes)) <= 0.5:
            return None
    return Lattice(np.array([west, south]) - size / 2, size, indices)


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


def area_of(file: PointFile) -> Domain:
    """Points that trace outlines are vertices; a grid's rows would cross back over themselves."""
    lattice = lattice_of(file.points) if len(file.points) >= 9 else None
    if lattice is None:
        return _polygons(file)
    corners = shapely.multipoints(lattice.indices).convex_hull.exterior.length
    if len(file.points) > 4 * corners:  # far too many for an outline, and slow to try as one
        return lattice.outline()
    try:
        return _polygons(file)
    except InputError:
        return lattice.outline()


def _polygons(file: PointFile) -> Domain:
    """A ring inside the ground so far is a hole; any other adds to it."""
    rings = []
    for rows in _rings(file):
        where = f"{file.table.source}, the outline from line {file.table.rows[rows[0]].line}"
        shape = mended(shapely.Polygon(file.points[rows]), where) if len(rows) > 2 else None
        if shape is None or not shape.area:
            raise InputError(f"{where}: encloses nothing. It needs three vertices, not in a line.")
        rings.append(shape)
    ground, *others = sorted(rings, key=lambda ring: -ring.area)
    for ring in others:
        ground = ground - ring if ground.contains(ring) else ground | ring
    return ground


def _rings(file: PointFile) -> list[list[int]]:
    """A ring ends where it returns to its first vertex, or where a column of labels changes."""
    table, points = file.table, file.points.tolist()
    labels = [i for i, heading in enumerate(table.headings) if key(heading) in _RING_HEADINGS]
    labels = [i for i in labels if 3 * len({row.cells[i] for row in table.rows}) <= len(points)]
    rings: list[list[int]] = []
    for _, group in groupby(range(len(points)), lambda r: [table.rows[r].cells[i] for i in labels]):
        rings.append([])
        for row in group:
            closes = len(rings[-1]) > 2 and points[row] == points[rings[-1][0]]
            if closes:
                rings.append([])
            else:
                rings[-1].append(row)
    return [ring for ring in rings if ring]
