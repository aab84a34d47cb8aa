"""The finds of a search: their places, and the plot or line that each lies on."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from strauss_scr.reading.coordinates import LONLAT, Points, read_places
from strauss_scr.reading.dialects.files import Files
from strauss_scr.reading.maps.layers import attribute_text
from strauss_scr.reading.maps.vector_files import GIS_SUFFIXES
from strauss_scr.reading.messages import Messages, counted
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.searches.gis_features import read_searched
from strauss_scr.reading.searches.ground import SearchedGround, in_metres
from strauss_scr.reading.surveys.captures import Record
from strauss_scr.reading.surveys.locating import UNKNOWN
from strauss_scr.reading.surveys.occasions import Calendar
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.finding import find_table
from strauss_scr.reading.tables.headings import CAPTURES, TableType
from strauss_scr.reading.tables.rows import Row, Sheet
from strauss_scr.reading.tables.sources import suited
from strauss_scr.reading.tables.table import Table

_ON_IT = 0.2  # metres, that rounding may have moved a find


class PlacedFinds(NamedTuple):
    shapes: NDArray[np.int64]  # by record: the one that it lies on, or UNKNOWN
    places: dict[int, Points]  # by line


def read_finds(path: Path, files: Files, kind: TableType = CAPTURES) -> Table:
    kind = replace(kind, needs=tuple(roles for roles in kind.needs if "trap" not in roles))
    if path.suffix.lower() in GIS_SUFFIXES:
        return find_table(_points_as_sheet(path, files), kind, files.messages)
    table = files.table(path, kind)
    if table.by_position:  # secr's session, animal, occasion, x and y
        rows = [row._replace(cells=row.cells + [""] * (5 - len(row.cells))) for row in table.rows]
        return replace(table, rows=rows, columns={"x": 3, "y": 4} | table.without("trap").columns)
    if not any(pair <= table.columns.keys() for pair in ({"x", "y"}, {"longitude", "latitude"})):
        files.messages.refuse(
            f"{table.source}: the finds of a search need an x and a y, or a longitude and a "
            "latitude. Name them with --column x=HEADING --column y=HEADING."
        )
    return table.without("trap")


def _points_as_sheet(path: Path, files: Files) -> Sheet:
    is_gpx, options = path.suffix.lower() == ".gpx", files.options
    layer = "waypoints" if is_gpx else options.layer
    shapes, columns, crs = read_searched(path, 0, layer, files.messages)
    texts = {
        h: list(map(attribute_text, x)) for h, x in columns.items() if h.lower() not in ("x", "y")
    }
    texts = {"date" if is_gpx and h == "time" else h: x for h, x in texts.items() if any(x)}
    for axis, get in {"x": shapely.get_x, "y": shapely.get_y}.items():
        texts[axis] = [cells.Stored(z) if np.isfinite(z) else "" for z in get(shapes).tolist()]
    rows = zip(*([heading, *own] for heading, own in texts.items()), strict=True)
    return Sheet(
        str(path), [Row(i, list(row)) for i, row in enumerate(rows)], None, suited(options), crs
    )


def place_finds(
    table: Table,
    records: list[Record],
    shapes: NDArray,
    ground: SearchedGround,
    calendar: Calendar,
    options: ReadOptions,
    messages: Messages,
) -> PlacedFinds:
    """Move each find onto the nearest ground that was searched on its occasion."""
    read = read_places(table, options.decimal, messages)
    known = np.isfinite(read.points).all(axis=1) & np.array([r.occasion > 0 for r in records], bool)
    own, points = LONLAT if read.degrees else table.crs, np.zeros_like(read.points)
    points[known] = read.points[known] * read.unit
    if own or ground.crs or options.crs:  # else both are on one local grid, however small
        points[known] = in_metres(points[known], own, ground.crs, table.source, options)
    known &= np.isfinite(points).all(axis=1)
    firsts = dict(
        zip(calendar.occasions, np.cumsum([0, *calendar.occasions.values()]), strict=False)
    )
    within = [min(r.occasion, calendar.occasions[r.period]) for r in records]
    occasion = np.array(
        [firsts[r.period] + k - 1 for r, k in zip(records, within, strict=True)], int
    )
    on, moved = np.full(len(records), UNKNOWN), np.full(len(records), np.inf)
    for k in np.unique(occasion[known]):
        rows = np.flatnonzero(known & (occasion == k))
        active = np.flatnonzero(calendar.effort[:, k])
        if len(active):
            finds = shapely.points(points[rows])
            on[rows] = active[shapely.STRtree(shapes[active]).nearest(finds)]
            paths = shapely.shortest_line(finds, shapes[on[rows]])
            moved[rows], points[rows] = shapely.length(paths), shapely.get_coordinates(paths)[1::2]
    for i in np.flatnonzero((moved > options.snap) & np.isfinite(read.points).all(axis=1)):
        on[i] = UNKNOWN
        if records[i].occasion:
            messages.problem(table.source, records[i].row.line, _too_far(moved[i], ground, options))
    if len(near := moved[(moved > _ON_IT) & (on != UNKNOWN)]):
        messages.note(
            f"Moved onto the searched ground: {counted(len(near), 'find')}, by {near.mean():.1f} m "
            f"on average and {near.max():.1f} m at most. The limit is --snap {options.snap:g}."
        )
    return PlacedFinds(on, {r.row.line: place for r, place in zip(records, points, strict=True)})


def _too_far(metres: float, ground: SearchedGround, options: ReadOptions) -> str:
    if not np.isfinite(metres):
        return "no ground was searched on the occasion of this find. Check its date and its place."
    advice = f"Mend its place or its date, or raise --snap from {options.snap:g}."
    if metres > 50_000 and ground.crs:
        advice = "If its projection is not that of the searched ground, declare it with --crs."
    return (
        f"this find is {metres:,.0f} m from any ground that was searched on its occasion. {advice}"
    )
