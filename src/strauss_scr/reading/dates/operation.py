"""When each trap was working, from set-up and retrieval dates or from effort by date."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from strauss_scr.reading import limits
from strauss_scr.reading.dates.columns import (
    NO_DATE,
    dated_headings,
    moments,
    problem_columns,
    read_column,
    read_role,
)
from strauss_scr.reading.dates.spelling import DAY, spelt
from strauss_scr.reading.messages import Messages, counted, listing
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.table import Table

Integers = NDArray[np.int64]
_ERA = 10**11  # more seconds than any moment has, so trap * _ERA + moment sorts by both


class OperatingTimes(NamedTuple):
    """Stretches of time in which a trap worked. One trap's do not overlap within a session."""

    trap: Integers
    session: NDArray[np.str_]  # "" if the table has none
    start: Integers
    end: Integers
    rate: NDArray[np.float64]  # effort per day

    def where(self, kept: NDArray) -> "OperatingTimes":
        return OperatingTimes(*(column[kept] for column in self))

    def effort(self, traps: int, start: int, end: int, length: int) -> NDArray[np.float64]:
        """Days of work in each occasion of `length` seconds from `start` to `end`, (J, K)."""
        count = -((start - end) // length)
        # Work up to any time is piecewise linear: each edge changes its slope from then on.
        steps = np.zeros((traps, count + 2))
        for edge, rate in ((self.start, self.rate), (self.end, -self.rate)):
            occasion, into = np.divmod(edge.clip(start, end) - start, length)
            np.add.at(steps, (self.trap, occasion), rate * (length - into) / DAY)
            np.add.at(steps, (self.trap, occasion + 1), rate * into / DAY)
        return np.abs(steps.cumsum(axis=1)[:, :count].round(9))

    def working(self, trap: Integers, start: Integers, end: Integers) -> NDArray[np.bool_]:
        """Whether each trap worked at any time from its `start` to its `end`."""
        begun = np.searchsorted(np.sort(self.trap * _ERA + self.start), trap * _ERA + end)
        over = np.searchsorted(np.sort(self.trap * _ERA + self.end), trap * _ERA + start, "right")
        return begun > over

    def gaps(self) -> tuple[Integers, Integers]:
        """The starts and ends of the times when no trap worked."""
        order = np.argsort(self.start)
        start, end = np.maximum.accumulate(self.end[order])[:-1], self.start[order][1:]
        return start[end > start], end[end > start]


def joined(parts: Iterable[OperatingTimes]) -> OperatingTimes:
    return OperatingTimes(*map(np.concatenate, zip(*parts, strict=True)))


def operation_columns(table: Table) -> list[int]:
    """The columns that say when the traps worked; none if the table does not say."""
    if roles := [role for role in ("setup", "retrieval", "date") if role in table.columns]:
        return [*(table.columns[role] for role in roles), *problem_columns(table).values()]
    return dated_headings(table)


def read_operating_times(
    table: Table, traps: Integers, decimal: str | None, messages: Messages
) -> OperatingTimes:
    """Read when each trap was working. `traps` numbers the trap of each row."""
    listed = table.column("session") if "session" in table.columns else [""] * len(traps)
    sessions = np.array([cells.name(name) for name in listed], dtype=str)
    unit = np.unique(sessions, return_inverse=True)[1] * (traps.max(initial=0) + 1) + traps
    if {"setup", "retrieval"} & table.columns.keys():
        row, start, end = _merged(*_deployments(table, messages), unit, table.source, messages)
        return OperatingTimes(traps[row], sessions[row], start, end, np.ones(len(row)))
    if "date" in table.columns:
        days = read_role(table, "date", messages).seconds[:, None] // DAY * DAY
        texts = table.column("effort") if "effort" in table.columns else ["1"] * len(traps)
        rates = _rates(table, [[text] for text in texts], decimal, messages) * (days >= 0)
        _require_once(table, unit * _ERA + days[:, 0], messages)
    else:
        columns = dated_headings(table)
        days = _heading_days(table, columns, messages)
        rows = [[row.cells[i] for i in columns] for row in table.rows]
        rates = _rates(table, rows, decimal, messages)
        _require_once(table, unit, messages)
    row, column = np.nonzero(rates)
    start = np.broadcast_to(days, rates.shape)[row, column]
    return OperatingTimes(traps[row], sessions[row], start, start + DAY, rates[row, column])


def _heading_days(table: Table, columns: list[int], messages: Messages) -> Integers:
    headings = [table.headings[i] for i in columns]
    days = moments(headings, table).seconds
    order = np.argsort(days)
    if len(twice := order[1:][np.diff(days[order]) < DAY]):
        messages.refuse(f"{table.source}: two columns are for the day {headings[twice[0]]!r}.")
    if len(columns) * len(table.rows) > limits.TRAP_OCCASIONS:
        messages.refuse(f"{table.source}: passes the limit of {limits.TRAP_OCCASIONS:,} trap-days.")
    between = set(range(columns[0], columns[-1])) - {*columns, *table.columns.values()}
    if odd := [repr(h) for i in sorted(between) if any(map(str.isdigit, h := table.headings[i]))]:
        messages.refuse(f"{table.source}: among the dates, the heading {listing(odd)} is not one.")
    return days


def _rates(
    table: Table, rows: list[list[str]], decimal: str | None, messages: Messages
) -> NDArray[np.float64]:
    distinct = dict.fromkeys(text for row in rows for text in row)
    mark = table.decimal_mark(distinct, decimal, messages)
    read = {
        t: 0.0 if cells.is_missing(t) else cells.number(cells.switch(t), mark) for t in distinct
    }
    valid = {text: rate for text, rate in read.items() if rate is not None and rate >= 0}
    if len(valid) < len(read):
        for row, (line, _) in zip(rows, table.rows, strict=True):
            if bad := [repr(text) for text in dict.fromkeys(row) if text not in valid]:
                cause = f"effort {listing(bad)} is not a number, 0 or more."
                messages.problem(table.source, line, cause)
    if any(map(cells.is_missing, distinct)):
        messages.note(f"{table.source}: a blank or NA in the effort is taken as a trap not set.")
    return np.array([[valid.get(text, 0.0) for text in row] for row in rows], ndmin=2)


def _require_once(table: Table, labels: Integers, messages: Messages) -> None:
    _, first, inverse = np.unique(labels, return_index=True, return_inverse=True)
    for i in np.flatnonzero(first[inverse] != np.arange(len(labels))):
        earlier = table.rows[first[inverse[i]]].line
        cause = f"this trap's effort is listed twice, first on line {earlier}."
        messages.problem(table.source, table.rows[i].line, cause)


def _deployments(table: Table, messages: Messages) -> tuple[Integers, Integers, Integers]:
    """Each row's time from set-up to retrieval, less its problems: rows, starts and ends."""
    if not {"setup", "retrieval"} <= table.columns.keys():
        messages.refuse(f"{table.source}: needs both columns, Setup_date and Retrieval_date.")
    edges = [read_role(table, role, messages) for role in ("setup", "retrieval")]
    if not all(edge.timed.all() for edge in edges):
        messages.note(
            f"{table.source}: where no time is given, a trap is set up and retrieved at noon, so "
            "those days count half."
        )
    start, end = (edge.seconds + ~edge.timed * (DAY // 2) for edge in edges)
    known = (edges[0].seconds != NO_DATE) & (edges[1].seconds != NO_DATE)
    for i in np.flatnonzero(known & (end < start)):
        cause = f"the retrieval, {spelt(end[i])}, is before the set-up, {spelt(start[i])}."
        messages.problem(table.source, table.rows[i].line, cause)
    row = np.flatnonzero(known)
    start, end, whole = start[row], end[row], (start, end)
    for broke, mended in _problems(table, *whole, messages):
        before, after = np.minimum(end, broke[row]), np.maximum(start, mended[row])
        row, start, end = np.tile(row, 2), np.append(start, after), np.append(before, end)
        row, start, end = (column[end > start] for column in (row, start, end))
    return row[end > start], start[end > start], end[end > start]


def _problems(
    table: Table, start: Integers, end: Integers, messages: Messages
) -> Iterable[tuple[Integers, Integers]]:
    """Read when each camera broke and was mended.

    Without times, a problem takes its first and last days whole.
    """
    columns = problem_columns(table)
    for number in dict.fromkeys(number for number, _ in columns):
        name = f"Problem{number}"
        if (number, "from") not in columns or (number, "to") not in columns:
            messages.refuse(f"{table.source}: needs both columns, {name}_from and {name}_to.")
        first, last = (
            read_column(table, columns[number, side], messages, needed=False)
            for side in ("from", "to")
        )
        begun, ended = first.seconds != NO_DATE, last.seconds != NO_DATE
        broke, mended = first.seconds, last.seconds + ~last.timed * DAY
        both = begun & ended
        faults = {
            f"{name} needs a date both for its start and for its end.": begun != ended,
            f"{name} ends before it starts.": both & (mended < broke + ~last.timed),
            f"{name} is not between set-up and retrieval.": both
            & ((mended < start) | (broke > end)),
        }
        for cause, rows in faults.items():
            for i in np.flatnonzero(rows):
                messages.problem(table.source, table.rows[i].line, cause)
        yield broke * both, mended * both


def _merged(
    row: Integers, start: Integers, end: Integers, unit: Integers, source: str, messages: Messages
) -> tuple[Integers, Integers, Integers]:
    """Merge overlapping deployments, since a trap works while any of its cameras does."""
    order = np.lexsort((start, unit[row]))
    row, start, end = row[order], start[order], end[order]
    offset = np.unique(unit[row], return_inverse=True)[1] * _ERA
    reach = np.maximum.accumulate(offset + end)
    fresh = offset + start >= np.append(-1, reach)[:-1]
    if overlaps := int((~fresh).sum()):
        messages.note(
            f"{source}: time when two cameras ran at one trap counts once "
            f"({counted(overlaps, 'overlap')})."
        )
    return row[fresh], start[fresh], (reach - offset)[np.roll(fresh, -1)]
