"""Unnamed records in tables of their own, which are read as further rows of the captures."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from strauss_scr.reading import limits
from strauss_scr.reading.dates.spelling import is_date
from strauss_scr.reading.dialects.files import Files
from strauss_scr.reading.messages import FILE_LINES, Messages
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.finding import header_of
from strauss_scr.reading.tables.headings import CAPTURES, EFFORT
from strauss_scr.reading.tables.rows import Row
from strauss_scr.reading.tables.sources import pick_sheet
from strauss_scr.reading.tables.table import Table

RECORDS = replace(
    CAPTURES,
    name="unnamed records",
    needs=(*(roles[1:] for roles in CAPTURES.needs), ("trap", "count")),
)
COUNTS = replace(EFFORT, name="counts by trap", roles={**EFFORT.roles, "effort": []})
_EITHER = replace(RECORDS, needs=(*RECORDS.needs, ("trap",)))
_NUMBERED = re.compile(r"\D*(\d{1,5})")
_STANDS_FOR = {"occasion": "date", "date": "occasion", "session": "period", "period": "session"}


def with_unnamed_files(captures: Table, files: Files) -> Table:
    """Add each file's records, under the name of their kind. Their own names mean nothing."""
    for kind, path in files.options.unnamed_files.items():
        if path.resolve() == files.captures.resolve():  # the survey has no named records
            names = [kind.title()] * len(captures.rows)
            own = captures.with_values("animal", names).rows
            others = [row for row in captures.rows if row.line > FILE_LINES]
            captures = replace(captures, rows=own[: len(own) - len(others)] + others)
            continue
        table = _read(path, captures, files)
        files.messages.joined.append(table.source)
        rows = _as_captures(table, kind, captures, files.messages)
        captures = replace(captures, rows=[*captures.rows, *rows])
    return captures


def _read(path: Path, captures: Table, files: Files) -> Table:
    if files.options.dimensions:
        from strauss_scr.reading.searches.finds import read_finds

        table = read_finds(path, files, RECORDS)
        if table.crs != captures.crs:
            files.messages.refuse(f"{path}: its projection is not that of {captures.source}.")
        return table
    sheet = pick_sheet(files.source(path, _EITHER), RECORDS, files.options)
    if header_of(sheet, RECORDS) is None and header_of(sheet, COUNTS) is not None:
        table = files.table_in(sheet, COUNTS)
        if records := _from_counts(table.with_role("trap", table.columns.get("trap", 0))):
            return records
    return files.table_in(sheet, RECORDS)


def _from_counts(table: Table) -> Table | None:
    """Give a row to each cell of a table that has a column for each occasion or date."""
    further = table.further()
    times = {i: heading for heading, i in further.items() if is_date(heading)}
    role = "date" if times else "occasion"
    numbers = ((i, _NUMBERED.fullmatch(heading)) for heading, i in further.items())
    times = times or {i: str(int(found[1])) for i, found in numbers if found}
    if not times:
        return None
    width = len(table.headings)
    rows = [
        Row(line, [*row[:width], time, row[i]])
        for line, row in table.rows
        for i, time in times.items()
        if cells.number(row[i]) != 0 and not cells.is_missing(row[i])
    ]
    columns = table.columns | {role: width, "count": width + 1}
    return replace(table, rows=rows, headings=[*table.headings, role, "count"], columns=columns)


def _as_captures(table: Table, kind: str, captures: Table, messages: Messages) -> Iterator[Row]:
    width = max(len(captures.headings), max(captures.columns.values()) + 1)
    taken = {own: table.find(name) for name, own in captures.further().items() if table.headings}
    fixed = {captures.columns["animal"]: kind.title()}
    for role, own in captures.columns.items():
        other = _STANDS_FOR.get(role, "")
        column = table.columns.get(
            role, None if other in captures.columns else table.columns.get(other)
        )
        values = set(captures.column(role))
        if role in ("count", "captured"):
            fixed[own] = "1"
        elif role in ("animal", "removed", "time") or column is not None:
            taken[own] = None if role == "removed" else column
        elif len(values) == 1 and role in _STANDS_FOR:
            fixed[own] = min(values)
        elif not (role in ("x", "y") and "trap" in captures.columns.keys() & table.columns.keys()):
            messages.refuse(
                f"{table.source}: needs a column for the {role}, as {captures.source} has."
            )
    if table.by_position and captures.by_position:  # the fifth may be y
        taken, width = {4: 4} | taken, max(width, 5)
    offset, counts = FILE_LINES * len(messages.joined), _counts(table, messages)
    for (line, row), count in zip(table.rows, counts, strict=True):
        found = {own: row[i] for own, i in taken.items() if i is not None and i < len(row)} | fixed
        yield from [Row(offset + line, [found.get(own, "") for own in range(width)])] * count


def _counts(table: Table, messages: Messages) -> list[int]:
    counts = []
    texts = table.column("count") if "count" in table.columns else ["1"] * len(table.rows)
    for text, row in zip(texts, table.rows, strict=True):
        number = cells.number(text)
        if number is None or number < 0 or not number.is_integer():
            messages.problem(
                table.source, row.line, f"count {text!r} is not a whole number from 0."
            )
        counts.append(max(int(number or 0), 0))
    messages.stop_if_any()
    if sum(counts) > limits.CAPTURES:
        messages.refuse(f"{table.source}: has more than the limit of {limits.CAPTURES:,} records.")
    return counts
