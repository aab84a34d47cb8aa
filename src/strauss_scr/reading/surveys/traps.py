"""The trap table: names, places and effort."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from strauss_scr.reading.coordinates import Places, read_places
from strauss_scr.reading.dates.operation import (
    OperatingTimes,
    operation_columns,
    read_operating_times,
)
from strauss_scr.reading.messages import Messages, listing
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.surveys.usage import Usage, read_usage
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.table import Table

_SUMMARIES = ("total", "grand total", "subtotal", "sum", "mean", "average")


@dataclass(frozen=True)
class TrapLayout:
    """J traps. A table with a session column has a row for each session that a trap stood in."""

    table: Table
    names: tuple[str, ...]
    places: Places  # (J, 2)
    trap_of_row: NDArray[np.int64]
    session_of_row: list[str] | None
    usage: Usage | None  # by row
    further: dict[str, list[str]]  # the cells of the other columns, by row
    operating: OperatingTimes | None = None  # in place of usage, if the effort has dates

    @property
    def source(self) -> str:
        return self.table.source

    def rows_of(self, period: str) -> NDArray[np.bool_]:
        """Mark the rows of the trap table that speak for a period."""
        if self.session_of_row is None or len(set(self.session_of_row)) == 1:
            return np.ones(len(self.trap_of_row), dtype=bool)
        return np.array(self.session_of_row) == period


def read_layout(
    table: Table,
    sessions: list[str],
    expected: int | None,
    options: ReadOptions,
    messages: Messages,
) -> TrapLayout:
    """The traps of the given sessions, or of all if none is given.

    `expected` is the fewest occasions known, or None if the survey goes by dates.
    """
    if not table.rows:
        messages.stop_if_any()
        messages.refuse(f"{table.source}: has a header but no traps.")
    if {"x", "y"} <= table.columns.keys():
        table = table.without("longitude", "latitude")
    whole = rows_of_sessions(table, sessions, messages)
    table = _without_slashes(whole)
    places = read_places(table, options.decimal, messages)
    names = _names(table, messages)
    listed = table.column("session") if "session" in table.columns else None
    first_row: dict[str, int] = {}
    entries: dict[tuple[str, str], int] = {}
    for i, (name, row) in enumerate(zip(names, table.rows, strict=True)):
        first = first_row.setdefault(name, i)
        earlier = entries.setdefault((name, listed[i] if listed else ""), i)
        if cells.is_missing(name):
            messages.problem(table.source, row.line, f"the trap's name is missing ({name!r}).")
        elif name.casefold().rstrip(":s") in _SUMMARIES:
            messages.problem(
                table.source, row.line, f"{name!r} is a summary, not a trap: delete it."
            )
        elif earlier != i and "setup" not in table.columns:  # else a further deployment
            cause = f"trap {name!r} is listed twice, first on line {table.rows[earlier].line}."
            messages.problem(table.source, row.line, cause)
        elif first != i and (places.points[first] != places.points[i]).any():
            cause = f"trap {name!r} has moved since line {table.rows[first].line}: rename it."
            messages.problem(table.source, row.line, cause)
    index = {name: j for j, name in enumerate(first_row)}
    traps = np.array([index[name] for name in names])
    usage, operating = None, None
    if expected is None and (used := operation_columns(table)):
        operating = read_operating_times(table, traps, options.decimal, messages)
    else:
        usage = read_usage(table, expected or 0, options.decimal, messages)
        used = usage.columns if usage else []
    return TrapLayout(
        table=table,
        names=tuple(first_row),
        places=places._replace(points=places.points[list(first_row.values())]),
        trap_of_row=traps,
        session_of_row=listed,
        usage=usage,
        further=after_slashes(whole) if table.by_position else _further(table, set(used)),
        operating=operating,
    )


def _further(table: Table, effort: set[int]) -> dict[str, list[str]]:
    columns = {name: table.cells_at(i) for name, i in table.further().items() if i not in effort}
    return {name: column for name, column in columns.items() if set(column) != {"/"}}


def after_slashes(table: Table) -> dict[str, list[str]]:
    """secr's covariates, named by the last of the headings if there are any."""
    rows = []
    for _, row in table.rows:
        slashes = (i for i in range(2, len(row)) if "/" in row[i] and not cells.is_missing(row[i]))
        at = next(slashes, len(row))
        rows.append("".join(row[at : at + 1]).partition("/")[2].split() + row[at + 1 :])
    width = max(map(len, rows), default=0)
    names = " ".join(table.headings[3:]).replace("/", " ").split()[-width:]
    if len(set(names)) != width:
        names = [f"V{i + 1}" for i in range(width)]
    return {name: [row[i] if i < len(row) else "" for row in rows] for i, name in enumerate(names)}


def _without_slashes(table: Table) -> Table:
    """Part y from a slash that touches it, as secr allows in 'A 0 0/forest'."""
    if not table.by_position:
        return table
    rows = [
        row._replace(cells=[*row.cells[:2], row.cells[2].split("/")[0].strip()])
        if "/" in row.cells[2] and not cells.is_missing(row.cells[2])
        else row
        for row in table.rows
    ]
    return replace(table, rows=rows)


def rows_of_sessions(table: Table, sessions: list[str], messages: Messages) -> Table:
    if "session" not in table.columns or not sessions:
        return table
    listed = table.column("session")
    if absent := [name for name in sessions if name not in listed]:
        messages.refuse(
            f"{table.source}: lists no traps for session {listing(absent)}, only for "
            f"{listing(dict.fromkeys(listed))}."
        )
    for name, row in zip(listed, table.rows, strict=True):
        if cells.is_missing(name):
            messages.problem(table.source, row.line, f"the session is missing ({name!r}).")
    kept = [row for name, row in zip(listed, table.rows, strict=True) if name in sessions]
    return replace(table, rows=kept)


def _names(table: Table, messages: Messages) -> list[str]:
    if "trap" not in table.columns:
        if 0 in table.columns.values():
            messages.note(f"{table.source}: the traps have no names, so are numbered from 1.")
            return [str(i + 1) for i in range(len(table.rows))]
        messages.note(f"{table.source}: the first column is taken as the traps' names.")
        table.columns["trap"] = 0
    return [cells.name(cell) for cell in table.column("trap")]
