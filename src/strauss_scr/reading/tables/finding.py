"""Finding the table in a sheet: its header, if it has one, and what each column is for."""

import re
from dataclasses import replace

from strauss_scr.reading.dates.spelling import is_date
from strauss_scr.reading.messages import Messages, listing
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.guessing import (
    SAMPLE,
    better_animals,
    guess_missing,
    missing_columns,
    numbers_the_rows,
    suits,
)
from strauss_scr.reading.tables.headings import NUMERIC, TableType, key
from strauss_scr.reading.tables.positions import rows_by_position, uncommented
from strauss_scr.reading.tables.rows import BLANKS, PREAMBLE, Row, Sheet, over_limit
from strauss_scr.reading.tables.table import Table


def header_of(sheet: Sheet, kind: TableType) -> int | None:
    """The index of the row whose headings are known."""
    kind = sheet.suit(kind)
    for index, row in enumerate(sheet.rows[:PREAMBLE]):
        if not _is_comment(row) and kind.is_header(row.cells):
            return index
    return None


def guessed_header(sheet: Sheet, kind: TableType) -> tuple[int, dict[str, int]] | None:
    """Find a header that some guesses would complete, and give its index and those guesses."""
    kind = sheet.suit(kind)
    for wanted in [kind, kind.without_time()][: 1 + kind.untimed]:
        for index in _wordy_rows(sheet):
            guesses = guess_missing(sheet.rows[index], sheet.rows[index + 1 :][:SAMPLE], wanted)
            if guesses is not None:
                return index, guesses
    return None


def find_table(sheet: Sheet, kind: TableType, messages: Messages) -> Table:
    index, own = header_of(sheet, kind), sheet.suit(kind)
    found = (index, {}) if index is not None else guessed_header(sheet, kind)
    if found and not _is_in_secrs_order(sheet.rows[found[0]], found[1], own):
        table = _by_heading(sheet, *found, own, messages)
    elif kind.positions:
        rows, headings = rows_by_position(sheet, own, messages)
        columns = _placed(headings, own)
        width = max(columns.values(), default=0) + 1
        rows = [
            r if len(r.cells) >= width else Row(r.line, [*r.cells, *[""] * width][:width])
            for r in rows
        ]
        table = Table(sheet.source, rows, headings, columns, True, sheet.separator)
        lost = set(kind.positions) - table.columns.keys() - {"session", "occasion"}
        if lost - {"trap" if {"x", "y"} <= table.columns.keys() else ""}:
            role = min(lost)
            messages.refuse(
                f"{sheet.source}: --column leaves no {role}. Give --column {role}=HEADING."
            )
    else:
        table = _bare(sheet, own, messages)
    if len(table.rows) > kind.limit:
        raise over_limit(sheet.source, kind)
    optional = {"session", "period", *(["occasion"] if own.untimed else [])} & table.columns.keys()
    for role in sorted(role for role in optional if table.rows and not any(table.column(role))):
        messages.note(f"{sheet.source}: the column for the {role} is blank, and is not used.")
        table = table.spend(role)
    return replace(table, crs=sheet.crs)


def _placed(headings: list[str], kind: TableType) -> dict[str, int]:
    """Give the roles their columns by position, but for those that the user named."""
    named = {
        role: column
        for role in kind.named & kind.roles.keys()
        for column, heading in enumerate(headings)
        if [key(heading)] == kind.roles[role][:1]
    }
    placed = {
        role: column
        for column, role in enumerate(kind.positions)
        if column not in named.values() and kind.roles[role]
    }
    return placed | named


def _wordy_rows(sheet: Sheet) -> list[int]:
    """List the rows at the top that could be a header."""
    top = [(i, row) for i, row in enumerate(sheet.rows[:PREAMBLE]) if not _is_comment(row)]
    numbers = (
        [cell for cell in row.cells if cells.is_number(cell) or is_date(cell)] for _, row in top
    )
    return [i for (i, row), own in zip(top, numbers, strict=True) if len(row.cells) - len(own) > 1][
        :10
    ]


def _is_in_secrs_order(header: Row, guesses: dict[str, int], kind: TableType) -> bool:
    """Tell whether guesses only confirm secr's positions, which also place the other columns."""
    roles = {role: found[0] for role, found in kind.candidates(header.cells).items()} | guesses
    placed = all(kind.positions[column : column + 1] == (role,) for role, column in roles.items())
    return bool(guesses) and placed


def _bare(sheet: Sheet, kind: TableType, messages: Messages) -> Table:
    """Take a matrix of numbers that has no header, if the type of table may be one."""
    rows = uncommented(sheet.rows)
    if rows and all(re.fullmatch(r"[A-Za-z_.]+\d+", cell) for cell in rows[0].cells):
        rows = rows[1:]  # R's V1, V2, ...
    values = (cell for row in rows[:SAMPLE] for cell in row.cells[1:])
    if (
        "effort" in kind.roles
        and rows
        and all(cells.is_number(c) or cells.is_missing(c) for c in values)
    ):
        return Table(sheet.source, rows, [], {}, False, sheet.separator)
    top = sheet.rows[:PREAMBLE] or [Row(1, [])]
    header = max(top, key=lambda row: (len(kind.candidates(row.cells)), len(row.cells)))
    body = [row for row in top if row.line > header.line]
    messages.refuse(f"{sheet.source}, line {header.line}: {missing_columns(header, body, kind)}")


def _is_comment(row: Row) -> bool:
    first = next(cell for cell in row.cells if cell)
    return first.startswith("#") and first != "#" and not cells.is_missing(first)


def _is_data(row: list[str], columns: dict[str, int]) -> bool:
    tests = {columns[role]: cells.is_number for role in NUMERIC if role in columns}
    if not tests and "date" in columns:
        tests = {columns["date"]: is_date}
    return bool(tests) and all(i < len(row) and test(row[i]) for i, test in tests.items())


def _by_heading(
    sheet: Sheet, index: int, guesses: dict[str, int], kind: TableType, messages: Messages
) -> Table:
    source, header, sample = sheet.source, sheet.rows[index], sheet.rows[index + 1 :][:SAMPLE]
    columns = _choose_columns(header, sample, source, kind, messages)
    if "animal" in columns and "animal" not in kind.named:
        better = better_animals(header, sample, columns["animal"])
        guesses = guesses if better is None else guesses | {"animal": better}
    for role, column in guesses.items():
        messages.note(
            f"{source}: the {role} is guessed to be column {header.cells[column]!r}. If it is not, "
            f"give --column {role}=HEADING."
        )
    columns |= guesses
    for line, row in sheet.rows[:index]:
        if len(row) >= len(header.cells) and _is_data(row, columns):
            messages.problem(source, line, f"looks like data above the header, line {header.line}.")
    headings, body = header.cells, sheet.rows[index + 1 :]
    if sheet.separator == BLANKS:
        headings, body = uncommented([header])[0].cells, uncommented(body)
        headings = headings + [""] * (max(columns.values(), default=0) + 1 - len(headings))
    else:
        body = _without_remarks(body, columns, source, messages)
    # Without a heading over the traps, the first date would stand over their names.
    unheaded = sheet.separator == BLANKS or is_date(headings[0])
    if (
        unheaded
        and _has_row_names(headings, body)
        and ("animal" in columns or "trap" not in columns)
    ):
        headings, columns = ["", *headings], {role: i + 1 for role, i in columns.items()}
    if sheet.separator is None:
        width = max(len(row.cells) for row in (header, *body))
        headings = headings + [""] * (width - len(headings))
    rows = _fit_to_header(sheet, headings, body, messages)
    return Table(source, rows, headings, columns, False, sheet.separator)


def _choose_columns(
    header: Row, body: list[Row], source: str, kind: TableType, messages: Messages
) -> dict[str, int]:
    """Give each role its likeliest column. What follows oSCR's slash is only ever a covariate."""
    slash = body[0].cells.index("/") if body and "/" in body[0].cells else len(header.cells)
    candidates = kind.candidates(
        header.cells[: slash if kind.is_header(header.cells[:slash]) else None]
    )
    for role in {"captured", "period"} & candidates.keys() - kind.named:
        if not suits(role, body, candidates[role][0]):
            del candidates[role]
    # R heads its row numbers X.
    if "x" not in kind.named and candidates.get("x", [])[1:] and numbers_the_rows(body, 0):
        candidates["x"] = [column for column in candidates["x"] if column]
    for role, found in candidates.items():
        first, *others = (header.cells[column] for column in found)
        if others and key(first) == key(others[0]):
            messages.refuse(f"{source}, line {header.line}: two columns are headed {first!r}.")
        if others:
            messages.note(f"{source}: the {role} is column {first!r}, not {listing(others)}.")
    return {role: found[0] for role, found in candidates.items()}


def _has_row_names(headings: list[str], body: list[Row]) -> bool:
    """Tell whether each row starts with a name that has no heading, as R's write.table does."""
    names = {row.cells[0] for row in body if len(row.cells) == len(headings) + 1}
    return len(names) == len(body) > 0


def _without_remarks(
    body: list[Row], columns: dict[str, int], source: str, messages: Messages
) -> list[Row]:
    """Drop the rows that are comments.

    Under a header, '#12' may be an animal's name: a whole row is data, unless it starts '# '.
    """
    kept, marked = [], []
    for row in body:
        if _is_comment(row):
            if not _is_data(row.cells, columns) or row.cells[0].startswith("# "):
                continue
            marked.append(row.line)
        kept.append(row)
    if marked:
        messages.note(f"{source}: # starts a name, not a comment, on line {listing(marked, 5)}.")
    return kept


def _fit_to_header(
    sheet: Sheet, headings: list[str], body: list[Row], messages: Messages
) -> list[Row]:
    width, rows = len(headings), []
    spills = key(headings[-1]) in ("usage", "effort")  # one heading over a value per occasion
    for row in body:
        count = len(row.cells)
        if (any(row.cells[width:]) and not spills) or (count < width and sheet.separator == BLANKS):
            cause = f"{listing(row.cells)!r} has {count} values, but the header has {width}."
            messages.problem(sheet.source, row.line, cause, whole_row=True)
            row = Row(row.line, row.cells[:width])
        rows.append(row if count >= width else Row(row.line, row.cells + [""] * (width - count)))
    return rows
