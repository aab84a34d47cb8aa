"""The plots, transects or tracks of a file, in that file's own coordinates."""

from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from strauss_scr.errors import InputError
from strauss_scr.reading import limits
from strauss_scr.reading.coordinates import LONLAT, Points, read_places
from strauss_scr.reading.dates.columns import read_role
from strauss_scr.reading.dates.roles import dated
from strauss_scr.reading.dialects.files import Files
from strauss_scr.reading.maps.layers import attribute_text
from strauss_scr.reading.maps.polygons import VECTOR_SUFFIXES, read_layer
from strauss_scr.reading.surveys.traps import after_slashes
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.headings import CAPTURES, TRAPS, TableType, key
from strauss_scr.reading.tables.table import Table

GIS_SUFFIXES = (*VECTOR_SUFFIXES, ".gpx")
_EPOCH = 719_163 * 86_400  # the start of 1970
_NAMES = [
    stem + ending
    for stem in ("transect", "track", "polygon", "poly", "plot", "line", "route", "area")
    for ending in ("", "id", "no", "name")
]
VERTICES = TableType(
    "vertices",
    {
        "trap": [*_NAMES, *TRAPS.roles["trap"]],
        "part": ["part", "segment", "seg", "segmentid", "ring"],
        **{
            role: CAPTURES.roles[role]
            for role in ("x", "y", "longitude", "latitude", "date", "time")
        },
    },
    TRAPS.needs,
    TRAPS.positions,
    limits.MAP_POINTS,
)


class Feature(NamedTuple):
    """One plot, transect or track."""

    source: str
    line: int  # of its first vertex, or its number in a map
    parts: list[Points]  # a track's segments, or a plot's rings
    attributes: dict[str, str]
    times: list[NDArray] | None = None  # of each vertex, in seconds as `dates.spelling` has them


class FeatureFile(NamedTuple):
    features: list[Feature]
    crs: str | None
    utc: bool = False  # whether its times are


def read_features(path: Path, files: Files, dimensions: int) -> FeatureFile:
    if path.suffix.lower() == ".gpx":
        return _from_gpx(path)
    if path.suffix.lower() in GIS_SUFFIXES:
        return _from_map(path, files, dimensions)
    return from_table(files.table(path, VERTICES), files)


def from_table(table: Table, files: Files) -> FeatureFile:
    """Read vertices, in which each run of rows with one name, occasion and session is a feature."""
    messages, options = files.messages, files.options
    places = read_places(table, options.decimal, messages)
    messages.stop_if_any()
    when = None
    if "date" in table.columns:
        table = dated(table, options, messages)
        when = read_role(table, "date", messages)
        messages.stop_if_any()
    further = {} if table.by_position else table.further()
    timing = [
        column
        for role in ("occasion", "period", "session")
        for column in further.values()
        if key(table.headings[column]) in CAPTURES.roles[role]
    ]
    labels = [
        table.cells_at(i)
        for i in (*([table.columns["trap"]] if "trap" in table.columns else []), *timing)
    ]
    labels += [when.seconds.tolist()] if when and not when.timed.any() else []
    parts = table.column("part") if "part" in table.columns else [""] * len(table.rows)
    features = []
    for _, run in groupby(range(len(table.rows)), lambda i: [own[i] for own in labels]):
        rows = [np.array(list(own)) for _, own in groupby(run, parts.__getitem__)]
        first = replace(table, rows=[table.rows[rows[0][0]]])
        attributes = {name: first.cells_at(i)[0] for name, i in further.items()}
        if table.by_position:
            usage = " ".join(first.rows[0].cells[3:]).partition("/")[0].strip()
            attributes = {name: own[0] for name, own in after_slashes(first).items()}
            attributes |= {"usage": usage} if usage else {}
        if "trap" in table.columns:
            attributes["trap"] = cells.name(first.column("trap")[0])
        points = [places.points[own] * places.unit for own in rows]
        times = when and [when.seconds[own] for own in rows]
        features.append(Feature(table.source, first.rows[0].line, points, attributes, times))
    zoned = when is not None and table.column("date")[0].upper().endswith("Z")
    return FeatureFile(features, LONLAT if places.degrees else table.crs, zoned)


def _from_map(path: Path, files: Files, dimensions: int) -> FeatureFile:
    noun = "Polygon" if dimensions == 2 else "Line"
    shapes, columns, crs = read_layer(path, noun, files.options.layer)
    named = next((h for word in VERTICES.roles["trap"] for h in columns if key(h) == word), None)
    features = []
    for i, shape in enumerate(shapes):
        parts = shapely.get_parts(shapely.get_parts(shape))
        if not len(parts) or (shapely.get_dimensions(parts) != dimensions).any():
            raise InputError(f"{path}, feature {i + 1}: is not a {noun.lower()}.")
        parts = shapely.get_rings(parts) if dimensions == 2 else parts
        attributes = {"trap" if h == named else h: attribute_text(x[i]) for h, x in columns.items()}
        features.append(
            Feature(str(path), i + 1, list(map(shapely.get_coordinates, parts)), attributes)
        )
    return FeatureFile(features, crs)


def _from_gpx(path: Path) -> FeatureFile:
    """Read a GPX file's tracks, or its routes if it has none."""
    import pandas as pd

    for kind, fields in {"track": ["track_fid", "track_seg_id"], "route": ["route_fid"]}.items():
        shapes, columns, _ = read_layer(
            path, "Point", f"{kind}_points", [*fields, "time"], raw=True
        )
        if len(shapes):
            break
    else:
        raise InputError(f"{path}: has no track and no route.")
    if len(shapes) > limits.MAP_POINTS:
        raise InputError(f"{path}: has more than the limit of {limits.MAP_POINTS:,} points.")
    points = np.vstack(
        [
            shapely.get_coordinates(shapely.from_wkb(own))
            for own in np.array_split(shapes, len(shapes) // 50_000 + 1)
        ]
    )
    moments = pd.to_datetime(columns["time"], utc=True, format="ISO8601", errors="coerce")
    seconds: Any = (moments - pd.Timestamp(0, tz="UTC")).total_seconds().to_numpy() + _EPOCH
    track, segment = columns[fields[0]], columns[fields[-1]]
    features = []
    for rows in np.split(np.arange(len(points)), np.flatnonzero(np.diff(track)) + 1):
        parts = np.split(rows, np.flatnonzero(np.diff(segment[rows])) + 1)
        known, number = rows[np.isfinite(seconds[rows])], int(track[rows[0]]) + 1
        times = [np.interp(own, known, seconds[known]) for own in parts] if len(known) else None
        attributes = {"trap": f"{path.stem} {number}"}
        features.append(
            Feature(str(path), number, [points[own] for own in parts], attributes, times)
        )
    return FeatureFile(features, LONLAT, utc=True)
