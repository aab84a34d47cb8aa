"""Finding each capture's trap, from its name or from its x and y."""

from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import NDArray

from strauss_scr.reading.coordinates import DEGREE, read_places
from strauss_scr.reading.messages import Messages
from strauss_scr.reading.options import OF_SEARCHES, ReadOptions
from strauss_scr.reading.surveys.captures import Record
from strauss_scr.reading.surveys.traps import TrapLayout
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.table import Table

UNKNOWN = -1
_SHARED = -2
_TOLERANCE = 0.01  # metres, as in secr


def locate(
    table: Table,
    records: list[Record],
    layout: TrapLayout,
    options: ReadOptions,
    messages: Messages,
) -> tuple[Table, NDArray[np.int64]]:
    """Find each record's trap, which is UNKNOWN after a problem, and fix the table's roles."""
    table = replace(table, rows=[record.row for record in records])
    if table.by_position and records and "trap" in table.columns:
        table = _trap_or_xy(table, layout, options, messages)
    if "trap" in table.columns and not (options.caught_at == "xy" and "x" in table.columns):
        return table.without("x", "y", "longitude", "latitude"), _by_name(table, layout, messages)
    traps = _by_place(table, layout, options, messages)
    if len(traps) > 2 and (traps == UNKNOWN).all():
        messages.refuse(f"{table.source}: no capture is at a trap's x and y. {OF_SEARCHES}")
    return table.without("trap"), traps


def _trap_or_xy(
    table: Table, layout: TrapLayout, options: ReadOptions, messages: Messages
) -> Table:
    """Decide from the traps whether secr's fourth column is a trap's name or its x."""
    if options.caught_at == "trap":
        return table
    columns = {role: column for role, column in table.columns.items() if role != "trap"}
    as_xy = replace(
        table,
        rows=[
            row if len(row.cells) > 4 else row._replace(cells=[*row.cells, ""])
            for row in table.rows
        ],
        columns=columns | {"x": 3, "y": 4},
    )
    if options.caught_at == "xy":
        return as_xy
    named = _by_name(replace(table, rows=table.rows[:1000]), layout, Messages())
    sample = replace(as_xy, rows=as_xy.rows[:1000])
    mark, doubt = cells.decimal_mark(sample.column("x") + sample.column("y"), False)
    decimal = "point" if (layout.places.mark if doubt else mark) == "." else "comma"
    trial = options.model_copy(update={"decimal": options.decimal or decimal})
    placed = _by_place(sample, layout, trial, Messages())
    by_name, by_place = np.mean(named != UNKNOWN), np.mean(placed != UNKNOWN)
    # Not just when both fit wholly: one mistyped y must not turn every x into a trap's name.
    if min(by_name, by_place) > 0.5 and (named != placed).any():
        messages.refuse(
            f"{table.source}: the fourth column fits both as the trap's name and, with the fifth, "
            "as its x y. Say which: --caught-at trap or --caught-at xy."
        )
    return as_xy if by_place > by_name else table


def _by_name(table: Table, layout: TrapLayout, messages: Messages) -> NDArray[np.int64]:
    index = {name: j for j, name in enumerate(layout.names) if not cells.is_missing(name)}
    names = [cells.name(cell) for cell in table.column("trap")]
    traps = np.array([index.get(name, UNKNOWN) for name in names], dtype=np.int64)
    unknown = np.flatnonzero(traps == UNKNOWN)
    near = {cells.near_key(name): name for name in index} if len(unknown) else {}
    for i in unknown:
        cause = f"trap {names[i]!r} is not in {layout.source}."
        if cells.is_missing(names[i]):
            cause = f"the trap is missing ({names[i]!r})."
        elif match := near.get(cells.near_key(names[i])):
            cause += f" Is it {match!r}? Names are text, and must match exactly."
        elif i == unknown[0] and 2 * len(unknown) > len(names):
            cause += " If another column names the traps, give --column trap=HEADING."
        messages.problem(table.source, table.rows[i].line, cause)
    return traps


def _by_place(
    table: Table, layout: TrapLayout, options: ReadOptions, messages: Messages
) -> NDArray[np.int64]:
    places = read_places(table, options.decimal, messages)
    known = np.flatnonzero(np.isfinite(places.points).all(axis=1))
    points, inverse = np.unique(places.points[known], axis=0, return_inverse=True)
    # Degrees, and any small numbers in a declared system, have to match much more closely.
    angular = layout.places.degrees or options.crs not in (None, "metres", "meters", "m")
    small = np.nanmax(np.abs(layout.places.points), initial=0) <= 360
    tolerance = _TOLERANCE / (DEGREE if angular and small else layout.places.unit)
    sites = shapely.points(layout.places.points)
    sites[np.isnan(layout.places.points).any(axis=1)] = None
    point, trap = shapely.STRtree(sites).query_nearest(shapely.points(points), tolerance)
    found = np.full(len(points), UNKNOWN)
    found[point] = trap
    found[np.bincount(point, minlength=len(points)) > 1] = _SHARED
    traps = np.full(len(table.rows), UNKNOWN, dtype=np.int64)
    traps[known] = found[inverse]
    for i in known[traps[known] < 0]:
        x, y = places.points[i]
        how_many = "more than one trap" if traps[i] == _SHARED else "no trap"
        cause = f"{how_many} in {layout.source} stands at {x:.12g} {y:.12g}."
        messages.problem(table.source, table.rows[i].line, cause)
    return np.maximum(traps, UNKNOWN)
