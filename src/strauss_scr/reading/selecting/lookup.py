"""A column that the user names, in whichever tables have it, and its value for each capture."""

from collections.abc import Sequence

import numpy as np

from strauss_scr.reading.dates.columns import NO_DATE, read_role
from strauss_scr.reading.dates.spelling import DAY
from strauss_scr.reading.dialects.files import Tables
from strauss_scr.reading.messages import Messages, listing
from strauss_scr.reading.surveys.traps import after_slashes
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.headings import key
from strauss_scr.reading.tables.table import Table


def named_cells(table: Table, name: str) -> list[str] | None:
    if table.by_position and "animal" not in table.columns and name.lower() not in table.columns:
        return next((c for h, c in after_slashes(table).items() if key(h) == key(name)), None)
    column = table.find(name)
    return None if column is None else table.cells_at(column)


def heading_of(tables: Tables, name: str, flag: str, messages: Messages) -> str:
    """The column's name as its file writes it. One that no table has is refused."""
    every = [tables.captures, *tables.of_traps]
    names = [heading for table in every for heading in _headings(table)]
    if all(named_cells(table, name) is None for table in every):
        there = listing(dict.fromkeys(names), 60)
        messages.refuse(f"{flag}: no table has a column {name!r}. There are {there}.")
    return next((heading for heading in names if key(heading) == key(name)), name)


def _headings(table: Table) -> list[str]:
    if not table.by_position:
        return [heading for heading in table.headings if heading]
    return [
        *table.columns,
        *(table.further() if "animal" in table.columns else after_slashes(table)),
    ]


def from_traps(
    captures: Table, traps: Table, values: Sequence[str], messages: Messages
) -> list[str]:
    """For each capture, the value in its trap's row; dates or sessions tell several rows apart."""
    if "trap" not in captures.columns:
        messages.refuse(f"{captures.source}: names no traps, so cannot be parted by their columns.")
    listed = traps.cells_at(traps.columns.get("trap", 0))
    caught = captures.column("trap")
    if "session" in captures.columns and "session" in traps.columns:
        listed = list(map(" ".join, zip(listed, traps.column("session"), strict=True)))
        caught = list(map(" ".join, zip(caught, captures.column("session"), strict=True)))
    rows: dict[str, list[int]] = {}
    for i, trap in enumerate(listed):
        rows.setdefault(trap, []).append(i)
    choices = {trap: {values[i] for i in own} for trap, own in rows.items()}
    dated = "date" in captures.columns and {"setup", "retrieval"} <= traps.columns.keys()
    if dated:
        # A faulty date is judged later, and only if its row is kept.
        when = read_role(captures, "date", Messages()).seconds
        setup, retrieval = (read_role(traps, role, Messages()) for role in ("setup", "retrieval"))
        start, end = setup.seconds, retrieval.seconds + ~retrieval.timed * (DAY - 1)
        end = np.where(retrieval.seconds == NO_DATE, np.iinfo(np.int64).max, end)
    found = []
    for c, trap in enumerate(caught):
        fitting = choices.get(trap, set())
        if len(fitting) > 1 and dated and when[c] != NO_DATE:
            own = np.array(rows[trap])
            fitting = {values[i] for i in own[(start[own] <= when[c]) & (when[c] <= end[own])]}
        if len(fitting) != 1:
            cause = f"trap {cells.name(captures.rows[c].cells[captures.columns['trap']])!r} "
            cause += "has several rows" if fitting else "has no row for this capture"
            advice = " Give the captures the column that tells them apart." if fitting else ""
            messages.problem(
                captures.source, captures.rows[c].line, f"{cause} in {traps.source}.{advice}"
            )
        found.append(min(fitting, default=""))
    messages.stop_if_any()
    return found


def for_captures(tables: Tables, name: str, messages: Messages) -> list[str]:
    """The column's value for each capture, which is its trap's if the captures lack the column."""
    captures = tables.captures
    if (own := named_cells(captures, name)) is not None:
        return own
    found = [""] * len(captures.rows)
    role = "session" if "session" in captures.columns else "period"
    having = [
        (s, table) for s, table in tables.traps.items() if named_cells(table, name) is not None
    ]
    for session, table in having or [("", table) for table in tables.of_traps[-1:]]:
        mine = [True] * len(found)
        if session:
            mine = [cells.name(own) == session for own in captures.column(role)]
        values = from_traps(captures.where(mine), table, named_cells(table, name) or [], messages)
        for i, value in zip(np.flatnonzero(mine), values, strict=True):
            found[i] = value
    return found


def with_sessions(tables: Tables, asked: bool, messages: Messages) -> Tables:
    """Give each capture its trap's session, where only the traps name them, as in camtrapR."""
    captures = tables.captures
    listing_them = [table for table in tables.of_traps if "session" in table.columns]
    if {"session", "period"} & captures.columns.keys() or not listing_them:
        return tables
    table = listing_them[0]
    if not asked and ("date" not in captures.columns or len(set(table.column("session"))) < 2):
        return tables
    sessions = from_traps(captures, table, table.column("session"), messages)
    return tables._replace(captures=captures.with_column("session", sessions))
