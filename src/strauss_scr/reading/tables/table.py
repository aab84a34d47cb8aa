"""A table of cells whose columns have roles."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

from strauss_scr.reading.dates.session_names import in_time_order
from strauss_scr.reading.messages import Messages
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.headings import key
from strauss_scr.reading.tables.rows import Row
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
    unnamed: Mapping[int, str] = field(default_factory=dict)  # by line, the kind; used unless aside
    sides: Mapping[str, str] = field(default_factory=dict)  # by animal, if flanks are to be matched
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
