"""The capture table: who was caught and when. `locating` says where."""

from functools import lru_cache
from typing import NamedTuple

from strauss_scr.reading import limits
from strauss_scr.reading.messages import FILE_LINES, Messages, listing
from strauss_scr.reading.selecting.placeholders import NO_ANIMAL
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.rows import BLANKS, Row
from strauss_scr.reading.tables.table import Table

_YES = {"1", "1.0", "true", "t", "yes", "y", "x", "dead", "died", "removed"}
_NO = {"0", "0.0", "false", "f", "no", "n", "alive", "released"}


class Record(NamedTuple):
    """A row of the capture table."""

    row: Row
    session: str  # empty if the table has no such column; likewise the period
    period: str
    animal: str
    occasion: int  # from 1 within the period; 0 if it is faulty; 1 for now if there are dates
    removed: bool
    times: int  # 0 for a row that only shows that the occasion took place
    aside: bool  # its animal only fills a trap


def read_records(table: Table, messages: Messages) -> list[Record]:
    def names(role: str) -> list[str]:
        if role not in table.columns:
            return [""] * len(table.rows)
        column = table.column(role)
        for cell, row in zip(column, table.rows, strict=True):
            if cells.is_missing(cell):
                advice = (
                    " To leave out such rows, give --rows 'animal!=NA'." if role == "animal" else ""
                )
                messages.problem(
                    table.source, row.line, f"the {role} is missing ({cell!r}).{advice}"
                )
        return [cells.name(cell) for cell in column]

    records = []
    labels = zip(names("session"), names("period"), names("animal"), strict=True)
    for row, (session, period, animal) in zip(table.rows, labels, strict=True):
        occasion = _occasion(row, table, messages) if "occasion" in table.columns else 1
        removed = _removed(row, table, messages) or occasion < 0 or row.line in table.removed
        times = 0 if animal == NO_ANIMAL else _times(row, table, messages)
        aside = row.line in table.aside
        records.append(Record(row, session, period, animal, abs(occasion), removed, times, aside))
    if sum(record.times for record in records) > limits.CAPTURES:
        messages.refuse(f"{table.source}: has more than the limit of {limits.CAPTURES:,} captures.")
    _note_uneven_rows(table, messages)
    return records


@lru_cache(maxsize=limits.OCCASIONS)
def _whole_number(cell: str) -> int | None:
    value = cells.number(cell)
    return int(value) if value is not None and value.is_integer() else None


def _occasion(row: Row, table: Table, messages: Messages) -> int:
    cell = row.cells[table.columns["occasion"]]
    value = _whole_number(cell)
    if value and abs(value) <= limits.OCCASIONS:
        return value
    if value:
        cause = f"is beyond the limit of {limits.OCCASIONS:,}"
    else:
        cause = "is missing" if cells.is_missing(cell) else "is not a whole number from 1"
    advice = "Occasions are numbered 1, 2, 3, ... within a period."
    advice += " For dates, give --column date=HEADING."
    messages.problem(table.source, row.line, f"occasion {cell!r} {cause}. {advice}")
    return 0


def _removed(row: Row, table: Table, messages: Messages) -> bool:
    if "removed" not in table.columns:
        return False
    cell = row.cells[table.columns["removed"]]
    if cell.casefold() not in _YES | _NO and not cells.is_missing(cell):
        messages.problem(table.source, row.line, f"removed is {cell!r}: write 1 or 0, yes or no.")
    return cell.casefold() in _YES


def _times(row: Row, table: Table, messages: Messages) -> int:
    if "count" not in table.columns:
        return 1
    cell = row.cells[table.columns["count"]]
    value = _whole_number(cell)
    if value is None or value < 0:
        messages.problem(table.source, row.line, f"count {cell!r} is not a whole number from 0.")
        return 1
    return value


def _note_uneven_rows(table: Table, messages: Messages) -> None:
    """Warn of rows with more cells than the others.

    Where spaces part the columns, a space in a name shifts all that follows it.
    """
    if table.separator == BLANKS and table.by_position:
        own = [r for r in table.rows if r.cells[1] != NO_ANIMAL and r.line < FILE_LINES]
        lines = {len(r.cells): r.line for r in reversed(own)}
        if len(lines) > 1:
            messages.warn(
                f"the rows of {table.source} differ in length (compare lines "
                f"{listing(sorted(lines.values()))}). Check that no name has a space in it."
            )
