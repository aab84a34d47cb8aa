"""Finding the table in a sheet: its header, if it has one, and what each column is for."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

from strauss_scr.reading.dates.session_names import in_time_order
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
from strauss_scr.survey.names import natural_key


@dataclass(frozen=True)
class Table:
    """Rows of data, each at least as wide as the headings and the columns that have a role."""

    source: str
    rows: list[Row]
    headings: list[str]  # empty if there are none
    columns: dict[str, int]  # by role
    by_position: bool  # secr's way; any headings then only name the further columns
    separator: str | None
    spent: frozenset[int] = frozenset()  # columns without a role that are no covariates either
    day_first: bool = True  # in dates that leave it open
    zone: int = 0  # seconds ahead of UTC
    crs: str | None = None  # of its coordinates, if its format gives one
    # Of captures: the lines of animals that only fill their traps, and of any marked as removed.
    aside: frozenset[int] = frozenset()
    removed: frozenset[int] = frozenset()
    elsewhere: tuple[int, ...] = ()  # the moments of captures that other sessions took
    # The sessions in their order, if the format keeps one, and their times if it has those too.
    session_times: Mapping[str, float | None] = field(default_factory=dict)

    def where(self, kept: Iterable[bool]) -> "Table":
        return replace(self, rows=list(compress(self.rows, kept)))

    def without(self, *roles: str) -> "Table":
        """Copy the table, with these roles' columns left without a role."""
        return replace(self, columns={r: i for r, i in self.columns.items() if r not in roles})

    def with_role(self, role: str, column: int) -> "Table":
        return replace(self, columns=self.columns | {role: column})

    def spend(self, role: str) -> "Table":
        return replace(self.without(role), spent=self.spent | {self.columns[role]})

    def with_column(self, role: str, values: Iterable[str]) -> "Table":
        width = len(self.headings)
        pairs = zip(self.rows, values, strict=True)
        rows = [Row(line, [*row[:width], value]) for (line, row), value in pairs]
        columns = self.columns | {role: width}
        return replace(self, rows=rows, headings=[*self.headings, role], columns=columns)

    def with_values(self, column: int | str, values: Iterable[str]) -> "Table":
        """Copy it with other cells in a column, or in a role's."""
        at = self.columns[column] if isinstance(column, str) else column
        rows = [
            row if old == new else Row(row.line, [*row.cells[:at], new, *row.cells[at + 1 :]])
            for row, old, new in zip(self.rows, self.cells_at(at), values, strict=True)
        ]
        return replace(self, rows=rows)

    def find(self, name: str) -> int | None:
        """The column that a user names: by its role, its heading, or secr's V1, V2, ..."""
        if name in self.columns:
            return self.columns[name]
        word, first = key(name), max(self.columns.values(), default=-1) + 1
        if word in (headings := [key(heading) or heading for heading in self.headings]):
            return headings.index(word)
        if self.by_position and word[:1] == "v" and word[1:].isdecimal() and len(word) < 6:
            column = first + int(word[1:]) - 1
            return column if column >= first and any(self.cells_at(column)) else None
        return self.columns.get(word)

    def column(self, role: str) -> list[str]:
        position = self.columns[role]
        return [row.cells[position] for row in self.rows]

    def further(self) -> dict[str, int]:
        """The columns without a role, by heading. secr calls those without one V1, V2, ..."""
        width = max((len(row.cells) for row in self.rows), default=len(self.headings))
        used, found = {*self.columns.values(), *self.spent}, dict[str, int]()
        for number, i in enumerate((i for i in range(width) if i not in used), 1):
            name = cells.name(self.headings[i]) if i < len(self.headings) else ""
            if name or any(self.cells_at(i)):
                name = name or f"V{number}"
                found[f"{name} (column {i + 1})" if name in found else name] = i
        return found

    def texts(self, name: str) -> list[str]:
        """Read a column that may be absent, with "" for what is missing."""
        column = self.find(name) if name else None
        texts = [""] * len(self.rows) if column is None else self.cells_at(column)
        return ["" if cells.is_missing(text) else text for text in texts]

    def in_order(self, sessions: Iterable[str], are_periods: bool = False) -> list[str]:
        """Sort sessions, given as the file lists them, into the format's order or that of time."""
        names = list(dict.fromkeys(sessions))
        return (
            self.as_secr_orders(names) if self.session_times else in_time_order(names, are_periods)
        )

    def as_secr_orders(self, sessions: Iterable[str]) -> list[str]:
        """Sort sessions into the format's own order, or else into natural order."""
        place = {name: k for k, name in enumerate(self.session_times)}
        return sorted(sessions, key=lambda name: (place.get(name, len(place)), natural_key(name)))

    def roles_in_words(self) -> str:
        """Say which column has each role."""
        named = (
            f"{role} is {self.headings[i]!r}"
            if i < len(self.headings)
            else f"{role} is column {i + 1}"
            for role, i in sorted(self.columns.items(), key=lambda pair: pair[1])
        )
        return f"{self.source}: {', '.join(named)}."

    def cells_at(self, position: int) -> list[str]:
        return [row.cells[position] if position < len(row.cells) else "" for row in self.rows]

    def decimal_mark(self, numbers: Iterable[str], given: str | None, messages: Messages) -> str:
        """The decimal mark of some of the table's cells. It is never guessed."""
        if given:
            return "." if given == "point" else ","
        mark, doubtful = cells.decimal_mark(numbers, self.separator in (";", None))
        if doubtful:
            line = next((row.line for row in self.rows if doubtful in " ".join(row.cells)), 1)
            messages.refuse(
                f"{self.source}, line {line}: {doubtful!r} could have a decimal mark or a "
                "thousands separator. Say which mark is decimal: --decimal point or comma."
            )
        return mark


def table_of(source: str, rows: list[dict[str, str]], roles: Sequence[str]) -> Table:
    """Make a table whose first columns have these roles, and whose lines number its rows."""
    headings = list(dict.fromkeys([*roles, *(heading for row in rows for heading in row)]))
    lines = [
        Row(i, [row.get(heading, "") for heading in headings]) for i, row in enumerate(rows, 1)
    ]
    return Table(source, lines, headings, {role: i for i, role in enumerate(roles)}, False, None)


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
    optional = {"session", "period", *["occasion"] * own.untimed} & table.columns.keys()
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
