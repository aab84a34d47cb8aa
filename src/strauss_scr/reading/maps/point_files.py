"""Text files of x and y: the cell centres of a secr mask, or the vertices of polygons."""

from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import shapely

from strauss_scr.errors import InputError
from strauss_scr.reading.coordinates import LONLAT, Points, in_units_of, read_places
from strauss_scr.reading.maps.flags import habitat_flags
from strauss_scr.reading.maps.lattices import lattice_of
from strauss_scr.reading.maps.polygons import (
    Frame,
    declared_crs,
    frame_of,
    from_rings,
    mended,
    overlaps,
)
from strauss_scr.reading.messages import Messages
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.tables.headings import POINTS, key
from strauss_scr.reading.tables.sources import read_table
from strauss_scr.reading.tables.table import Table
from strauss_scr.survey.trapping import Domain

_RING_HEADINGS = ("ring", "part", "polygon", "polygonid", "polyid", "patch", "group", "id")


class PointFile(NamedTuple):
    table: Table
    points: Points  # in the file's own system
    frame: Frame


def read_point_file(
    path: Path, survey_crs: str | None, near: Any, options: ReadOptions | None, messages: Messages
) -> PointFile:
    """Read a table of points.

    `near` is a shape in the survey's coordinates that the file should overlap.
    """
    options = options or ReadOptions.model_validate({})
    table = read_table(path, POINTS, options, messages)
    places = read_places(table, options.decimal, messages)
    messages.stop_if_any()
    if len(table.rows) < 3:
        raise InputError(f"{path}: needs the x and y of at least three vertices or cells.")
    points, own = places.points * places.unit, LONLAT if places.degrees else None
    if own is None and (own := declared_crs(points, survey_crs, near, options)):
        points = places.points * (in_units_of(places.unit, own) if places.unit != 1 else 1)
    elif options.crs == "km" and places.unit == 1 and not overlaps(points, near):
        points = points * 1000
    return PointFile(table, points, frame_of(path, own, survey_crs))


def area_of(file: PointFile, messages: Messages) -> Domain:
    """Find the ground that a file of points describes.

    Points that trace outlines are vertices; a grid's rows would cross back over themselves.
    """
    lattice = lattice_of(file.points) if len(file.points) >= 9 else None
    table = file.table
    columns = {
        n: table.cells_at(i) for n, i in table.further().items() if key(n) not in _RING_HEADINGS
    }
    inside = habitat_flags(columns, "points", table.source, messages)
    if inside is not None and not inside.all():
        if lattice is None:
            raise InputError(f"{table.source}: marks habitat, but its points are not on a grid.")
        return lattice._replace(indices=lattice.indices[inside]).outline()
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
    """Build the ground from a file's rings."""
    rings = []
    for rows in _rings(file):
        where = f"{file.table.source}, the outline from line {file.table.rows[rows[0]].line}"
        shape = mended(shapely.Polygon(file.points[rows]), where) if len(rows) > 2 else None
        if shape is None or not shape.area:
            raise InputError(f"{where}: encloses nothing. It needs three vertices, not in a line.")
        rings.append(shape)
    return from_rings(rings)


def _rings(file: PointFile) -> list[list[int]]:
    """Split a file's vertices into rings.

    A ring ends where it returns to its first vertex, or where a column of labels changes.
    """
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
