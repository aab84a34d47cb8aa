"""A file of fixes: a plain table, a Movebank export, GIS points, or a `capthist`'s telemetry."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from strauss_scr.reading import limits
from strauss_scr.reading.coordinates import LONLAT, read_places
from strauss_scr.reading.dates.columns import read_role
from strauss_scr.reading.dates.roles import dated
from strauss_scr.reading.dates.spelling import DAY
from strauss_scr.reading.dialects.files import Files
from strauss_scr.reading.maps.vector_files import GIS_SUFFIXES
from strauss_scr.reading.messages import Messages, counted
from strauss_scr.reading.searches.finds import read_finds
from strauss_scr.reading.searches.ground import in_metres
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.headings import CAPTURES, TableType
from strauss_scr.reading.tables.r_frames import columns_of
from strauss_scr.reading.tables.table import Table, table_of

_ROLES = CAPTURES.roles
_COLLAR = ("collar", "collarid", "trackid", "taglocalidentifier")
FIXES = TableType(
    "fixes",
    {role: _ROLES[role] for role in ("session", "period", "x", "y")}
    | {
        "animal": ["individuallocalidentifier", *_ROLES["animal"], *_COLLAR],
        "date": [*_ROLES["date"], "acquisitiontime", "fixtime", "utcdate", "gmttime"],
        "time": [*_ROLES["time"], "utctime"],
        "longitude": ["locationlong", *_ROLES["longitude"]],
        "latitude": ["locationlat", *_ROLES["latitude"]],
        "visible": ["visible"],
    },
    (("animal", "x", "y"), ("animal", "longitude", "latitude")),
    (),
    limits.FIXES,
)


def read_fixes(table: Table, files: Files, crs: str | None) -> tuple[pd.DataFrame, Table]:
    """Give each usable row its line, animal, x and y in the survey's projection, and day."""
    messages, options = files.messages, files.options
    if crs and {"longitude", "latitude"} <= table.columns.keys():
        table = table.without("x", "y")  # which may be in any projection
    if "time" in table.columns and "date" not in table.columns:
        table = table.with_role("date", table.columns["time"]).without("time")
    table = _usable(table, messages)
    messages.note(table.roles_in_words())
    places, days = read_places(table, options.decimal, messages), np.full(len(table.rows), np.nan)
    if "date" in table.columns:
        days = read_role(dated(table, options, messages), "date", messages).seconds / DAY
    else:
        messages.warn(
            f"the fixes in {table.source} have no times, so they are taken as independent. If they "
            "are only hours apart, that makes them far too sure of rho: give their times."
        )
    messages.stop_if_any()
    own = LONLAT if places.degrees else table.crs
    x, y = in_metres(places.points * places.unit, own, crs, table.source, options).T
    names = pd.Categorical(table.column("animal")).map(cells.name)
    lines = [row.line for row in table.rows]
    return pd.DataFrame({"line": lines, "animal": names, "x": x, "y": y, "day": days}), table


def fix_table(path: Path, files: Files) -> Table:
    if path.suffix.lower() in GIS_SUFFIXES:
        return read_finds(path, files, FIXES)
    files.source(path, FIXES)
    if not (found := replace(files, captures=path, traps=[]).r_object("capthist")):
        return files.table(path, FIXES)
    source, whole = found
    rows = [
        {"animal": animal.strip(), "x": x, "y": y, "session": session}
        for session, one in (whole.members() if whole.is_list else {"": whole}).items()
        for animal, fixes in one["telemetryxy"].members().items()
        for x, y, *_ in zip(*dict(columns_of(fixes, source, files.messages)).values(), strict=True)
    ]
    return table_of(source, rows, ("animal", "x", "y", "session")[: 3 + whole.is_list])


def _usable(table: Table, messages: Messages) -> Table:
    """Leave out what Movebank's exports have beside fixes of animals."""
    first, second = ("x", "y") if {"x", "y"} <= table.columns.keys() else ("longitude", "latitude")
    tests: dict[str, Callable[[Table], Iterable[bool]]] = {
        "with no place": lambda own: map(
            lambda x, y: cells.is_missing(x) and cells.is_missing(y),
            own.column(first),
            own.column(second),
        ),
        "with no animal": lambda own: map(cells.is_missing, own.column("animal")),
    }
    if "visible" in table.columns:
        tests["marked as outliers"] = lambda own: (
            cells.yes_or_no(cell) is False for cell in own.column("visible")
        )
    for words, test in tests.items():
        kept = table.where(not is_out for is_out in test(table))
        if count := len(table.rows) - len(kept.rows):
            messages.note(f"{table.source}: left out: {counted(count, 'row')} {words}.")
        table = kept
    if not table.rows:
        messages.refuse(f"{table.source}: has no fixes.")
    return table
