"""--by: parting the tables wherever a column separates the trapping, and not just the animals."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely

from strauss_scr.reading import limits
from strauss_scr.reading.columns.meanings import meaning_of
from strauss_scr.reading.coordinates import read_places
from strauss_scr.reading.dates.columns import moments
from strauss_scr.reading.dates.session_names import times_of, uneven_gaps
from strauss_scr.reading.dialects.files import Tables
from strauss_scr.reading.messages import Messages, listing
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.selecting.lookup import for_captures, heading_of, named_cells
from strauss_scr.reading.selecting.rows import with_elsewhere
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.headings import key
from strauss_scr.reading.tables.table import Table


class PopulationTables(NamedTuple):
    """The tables of one population's trapping."""

    values: dict[str, str]  # of the columns that set it apart
    tables: Tables
    sessions: dict[str, int]  # if it is one of several in its trap table: each one's last occasion

    @property
    def label(self) -> str:
        return ",".join(f"{name}={value}" for name, value in self.values.items())


def split(tables: Tables, options: ReadOptions, messages: Messages) -> list[PopulationTables]:
    """Split the tables by population, in order. If nothing parts them, there is one."""
    parts = [PopulationTables({}, tables, {})]
    for name in dict.fromkeys(_column(tables, name, messages) for name in options.by):
        if name == "session":
            parts = [one for part in parts for one in _by_session(part, options, messages)]
        elif _separates_trapping(tables, name, messages):
            parts = [one for part in parts for one in _by_column(part, name, messages)]
        if len(parts) > limits.POPULATIONS:
            messages.refuse(f"--by {name}: passes the limit of {limits.POPULATIONS:,} populations.")
    if not parts:
        messages.refuse(f"{tables.captures.source}: has no rows for --by to part.")
    for part in parts:
        _require_apart(part.tables, messages)
    return parts


def columns_by_population(
    parts: Sequence[PopulationTables], whole: Tables, by: Sequence[str], messages: Messages
) -> list[dict[str, str | float]]:
    """Give each its session under the heading that --by has for it, and any uneven `Session`."""
    roles = {name: _column(whole, name, messages) for name in by}
    columns: list[dict[str, str | float]] = [
        {name: part.values[role] for name, role in roles.items() if role == "session" != key(name)}
        for part in parts
    ]
    if len(parts[0].values) == 1:
        names = [name for part in parts for name in part.values.values()]
        stored = [whole.captures.session_times.get(name) for name in names]
        known = [time for time in stored if time is not None]
        if gaps := uneven_gaps(known if known == stored else times_of(names)):
            times = np.cumsum([0, *gaps]).tolist()
            unit = "by the file's intervals" if known == stored else "in years"
            messages.note(
                f"The sessions are unevenly spaced, so in a formula Session is their time {unit}: "
                f"{listing(f'{time:.3g}' for time in times)}."
            )
            columns = [own | {"Session": time} for own, time in zip(columns, times, strict=True)]
    return columns


def _column(tables: Tables, name: str, messages: Messages) -> str:
    heading, captures = heading_of(tables, name, f"--by {name}", messages), tables.captures
    role = next((r for r, i in captures.columns.items() if i == captures.find(name)), None)
    if role not in (None, "session", "period"):
        messages.refuse(
            f"--by {name}: that column is the {role} of each capture, not a population."
        )
    return "session" if role == "session" else heading


def _separates_trapping(tables: Tables, name: str, messages: Messages) -> bool:
    meaning, captures = meaning_of(name), tables.captures
    if meaning in ("species", "animal") and named_cells(captures, name) is not None:
        return False
    if meaning or any(named_cells(table, name) is not None for table in tables.of_traps):
        return True
    # Never sharing a trap on an occasion is not enough: in single-catch traps no animals do.
    values = for_captures(tables, name, messages)
    apart = not any(map(cells.is_missing, values)) and (
        _regions(tables, values) is not None or _in_turn(captures, values)
    )
    messages.note(
        f"--by {name}: its groups were caught in separate places or times, so each is a survey."
        if apart
        else f"--by {name}: its groups were caught among one another, so it is a property of the "
        "animal. If they are separate surveys, head that column 'session'."
    )
    return apart


def _grouped(values: Sequence[str]) -> dict[str, list[int]]:
    groups = defaultdict(list)
    for i, value in enumerate(values):
        groups[cells.name(value)].append(i)
    return dict(groups)


def _in_turn(captures: Table, values: list[str]) -> bool:
    if "date" not in captures.columns:
        return False
    when = moments(captures.column("date"), captures).seconds
    spans = sorted((when[rows].min(), when[rows].max()) for rows in _grouped(values).values())
    return len(spans) > 1 and bool((np.diff(np.ravel(spans))[1::2] > 0).all())


def _regions(tables: Tables, values: list[str]) -> list[str] | None:
    """Each trap's group, by the nearest capture, if the groups were caught on separate ground."""
    captures, traps, groups = tables.captures, tables.traps.get(""), _grouped(values)
    if traps is None or "trap" not in captures.columns or not 1 < len(groups) <= 100:
        return None
    points = read_places(traps, "point", Messages()).points
    index = {name: j for j, name in enumerate(traps.cells_at(traps.columns.get("trap", 0)))}
    caught = np.array([index.get(name, -1) for name in captures.column("trap")])
    if caught.min() < 0 or not np.isfinite(points).all():
        return None
    hulls = [shapely.multipoints(points[caught[rows]]).convex_hull for rows in groups.values()]
    if any(one.intersects(other) for one, other in combinations(hulls, 2)):
        return None
    nearest = shapely.distance(shapely.points(points)[:, None], hulls).argmin(axis=1)
    return np.array(list(groups))[nearest].tolist()


def _levels(table: Table, values: list[str], name: str, messages: Messages) -> dict[str, Table]:
    """The table's rows for each value, without the column."""
    groups = _grouped(values)
    for value in filter(cells.is_missing, list(groups)):
        for i in groups.pop(value):
            messages.problem(
                table.source, table.rows[i].line, f"{name} is missing, which --by needs."
            )
    messages.stop_if_any()
    return {
        value: _spent(replace(table, rows=[table.rows[i] for i in rows]), name)
        for value, rows in groups.items()
    }


def _spent(table: Table, name: str) -> Table:
    """Drop the column that a table was split by.

    Captures keep their role of session, which picks their share of a common trap table.
    """
    if (column := table.find(name)) is None or (name == "session" and "animal" in table.columns):
        return table
    if table.by_position and "animal" not in table.columns:
        return table
    roles = [role for role, i in table.columns.items() if i == column]
    return replace(table.without(*roles), spent=table.spent | {column})


def _parted(
    part: PopulationTables,
    name: str,
    values: list[str],
    of_traps: list[list[str] | None],
    messages: Messages,
) -> list[PopulationTables]:
    """Split one population's tables further, by a column.

    `of_traps` has the column's cells in each table of traps or effort that has it.
    """
    tables = part.tables
    captures = _levels(tables.captures, values, name, messages)
    others = [
        None if own is None else _levels(table, own, name, messages)
        for table, own in zip(tables.of_traps, of_traps, strict=True)
    ]
    levels = tables.captures.in_order([*captures, *(v for found in others for v in found or ())])
    if alike := cells.lookalikes(levels, cells.folded):
        messages.refuse(f"--by {name}: the values {listing(alike)} differ only in spelling.")
    if len(levels) > limits.POPULATIONS:
        messages.refuse(f"--by {name}: passes the limit of {limits.POPULATIONS:,} populations.")
    in_turn = not any(of_traps) and _in_turn(tables.captures, values)
    parts = []
    for level in levels:
        own = captures.get(level) or _spent(replace(tables.captures, rows=[]), name)
        if in_turn:  # the nearest captures before and after are enough to bound it
            for other in (table for value, table in captures.items() if value != level):
                own = with_elsewhere(own, replace(other, rows=_first_and_last(other)))
        picked = [
            table if found is None else found.get(level) or replace(table, rows=[])
            for table, found in zip(tables.of_traps, others, strict=True)
        ]
        traps = {s: table for s, table in zip(tables.traps, picked, strict=False) if table.rows}
        if not traps:
            messages.refuse(f"{picked[0].source}: lists no traps for {name} {level}.")
        chosen = tables._replace(captures=own, traps=traps, effort=tables.effort and picked[-1])
        parts.append(part._replace(values=part.values | {name: level}, tables=chosen))
    return parts


def _first_and_last(table: Table) -> list:
    when = moments(table.column("date"), table).seconds
    return [table.rows[when.argmin()], table.rows[when.argmax()]]


def _by_column(part: PopulationTables, name: str, messages: Messages) -> list[PopulationTables]:
    tables = part.tables
    values = for_captures(tables, name, messages)
    of_traps = [named_cells(table, name) for table in tables.of_traps]
    if not any(of_traps) and meaning_of(name) != "time" and not _in_turn(tables.captures, values):
        of_traps[0] = _regions(tables, values)
        how = "each trap goes with the nearest captures" if of_traps[0] else "each has every trap"
        if len(set(values)) > 1:
            messages.warn(
                f"the traps have no column {name}, so {how}. If that is not so, give the "
                "traps that column."
            )
    return _parted(part, name, values, of_traps, messages)


def _by_session(
    part: PopulationTables, options: ReadOptions, messages: Messages
) -> list[PopulationTables]:
    tables, captures = part.tables, part.tables.captures
    if "session" not in captures.columns:
        messages.refuse(
            f"--by session: {captures.source} has no column of sessions. "
            "Name one with --column session=HEADING."
        )
    # Beside a column of periods, the traps' role of session is theirs, so go by the heading.
    within = "period" in captures.columns
    of_traps = [
        named_cells(table.without("session") if within else table, "session")
        for table in tables.of_traps
    ]
    for i, (session, table) in enumerate(tables.traps.items()):
        of_traps[i] = [session] * len(table.rows) if session else of_traps[i]
    parts = _parted(part, "session", captures.column("session"), of_traps, messages)
    last = {one.values["session"]: last_occasion(one.tables.captures) for one in parts}
    wanted = options.session if options.session not in ((), ("all",)) else tuple(last)
    if not part.values and (unknown := [repr(name) for name in wanted if name not in last]):
        messages.refuse(
            f"{captures.source}: has no session {listing(unknown)}, only {listing(last)}."
        )
    if len(wanted) < len(last):
        messages.note(f"Only sessions {listing(wanted)} are taken, of {len(last)}.")
    return [
        one._replace(
            tables=one.tables._replace(traps={"": next(iter(one.tables.traps.values()))}),
            sessions={session: last[session]} if any(of_traps) else last,
        )
        for one in parts
        if (session := one.values["session"]) in wanted
    ]


def last_occasion(captures: Table) -> int:
    if "occasion" not in captures.columns:
        return int("date" not in captures.columns)
    texts = set(captures.column("occasion"))
    return int(min(max((abs(cells.number(t) or 0) for t in texts), default=0), limits.OCCASIONS))


def _require_apart(tables: Tables, messages: Messages) -> None:
    for name in tables.apart:
        for table in tables.traps.values():
            if len(values := sorted(set(named_cells(table, name) or ()))) > 1:
                messages.refuse(
                    f"{table.source}: has several values of {name} ({listing(values)}), each a "
                    f"survey of its own. Give --rows {name}={values[0]}, or --by {name}."
                )
