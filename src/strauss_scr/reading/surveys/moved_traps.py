"""Traps that keep their names but stand elsewhere in another period."""

from dataclasses import replace

from strauss_scr.reading.dialects.files import Tables
from strauss_scr.reading.messages import Messages, listing
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.rows import Row
from strauss_scr.reading.tables.table import Table


def with_moved_traps_apart(tables: Tables, messages: Messages) -> Tables:
    """Add the period to the name of any such trap, so that each of its places is a trap."""
    places: dict[str, set] = {}
    for table in tables.traps.values():
        roles = ("x", "y") if "x" in table.columns else ("longitude", "latitude")
        points = zip(*(map(cells.number, table.column(role)) for role in roles), strict=True)
        if "trap" in table.columns and ("" not in tables.traps or "session" in table.columns):
            for name, point in zip(table.column("trap"), points, strict=True):
                places.setdefault(name, set()).add(point)
    if not (moved := {name: None for name, own in places.items() if len(own) > 1}):
        return tables
    messages.note(
        f"Trap {listing(moved, 5)} moved between periods, so each place is a trap of its own."
    )

    def renamed(table: Table, session: str = "") -> Table:
        role = next((role for role in ("period", "session") if role in table.columns), None)
        if "trap" not in table.columns or not (role or session):
            return table
        column, rows = table.columns["trap"], []
        for line, row in table.rows:
            if row[column] in moved:
                label = f"{row[column]} ({row[table.columns[role]] if role else session})"
                row = [*row[:column], label, *row[column + 1 :]]
            rows.append(Row(line, row))
        return replace(table, rows=rows)

    return tables._replace(
        captures=renamed(tables.captures),
        traps={session: renamed(table, session) for session, table in tables.traps.items()},
        effort=tables.effort and renamed(tables.effort),
    )
