"""The plots, transects or tracks of a file, in that file's own coordinates."""

from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from strauss_scr.reading import limits
from strauss_scr.reading.coordinates import LONLAT, Points, read_places
from strauss_scr.reading.dates.columns import read_role
from strauss_scr.reading.dates.roles import dated
from strauss_scr.reading.dialects.files import Files
from strauss_scr.reading.surveys.traps import after_slashes
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.headings import CAPTURES, TRAPS, TableType, key
from strauss_scr.reading.tables.table import Table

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


def from_table(table: Table, files: Files) -> FeatureFile:
    """Read vertices, of which those with one name, occasion and session are a feature."""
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
    for run in _gathered(
        [tuple(own[i] for own in labels) for i in range(len(table.rows))], table.by_position
    ):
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
    zoned = when is not None and any(
        text.upper().endswith("Z") for text in table.column("date")[:1]
    )
    return FeatureFile(features, LONLAT if places.degrees else table.crs, zoned)


def _gathered(labels: list[tuple], always: bool) -> list[list[int]]:
    """Group rows into runs with one label. secr gathers a label's rows wherever they stand."""
    runs = [list(run) for _, run in groupby(range(len(labels)), labels.__getitem__)]
    groups: dict[tuple, list[int]] = {}
    for run in runs:
        groups.setdefault(labels[run[0]], []).extend(run)
    scattered = any(len(run) == 1 < len(groups[labels[run[0]]]) for run in runs)
    return list(groups.values()) if always or scattered else runs
