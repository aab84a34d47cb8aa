"""A table's dates: the columns that hold them, their order of day and month, and their moments."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from strauss_scr.reading.dates.spelling import DAY, is_date, parse, spelt, time_of_day
from strauss_scr.reading.messages import Messages
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.headings import key
from strauss_scr.reading.tables.table import Table

NO_DATE = -1
TIME_OF = {"date": "time", "setup": "setup time", "retrieval": "retrieval time"}
_PROBLEM = re.compile(r"problem(\d*)(from|to)")
_THREE_NUMBERS = re.compile(r"X?\d{1,2}[-/. ]\d{1,2}[-/. ]\d+")
_SHORT_YEAR = re.compile(r"\d\d[-/. ]\w+[-/. ]\d\d(?!\d)")


class Moments(NamedTuple):
    seconds: NDArray[np.int64]  # midnight where there is no time; NO_DATE where there is no date
    timed: NDArray[np.bool_]


def dated_headings(table: Table) -> list[int]:
    """The columns that are headed by a date."""
    return [] if table.by_position else [i for i, h in enumerate(table.headings) if is_date(h)]


def problem_columns(table: Table) -> dict[tuple[str, str], int]:
    """Find camtrapR's columns Problem1_from, Problem1_to and so on, by number and end."""
    matches = ((_PROBLEM.fullmatch(key(heading)), i) for i, heading in enumerate(table.headings))
    return {(match[1], match[2]): i for match, i in matches if match}


def with_order(table: Table, given: str | None, messages: Messages) -> Table:
    """Decide from a table's own dates whether the day comes first. Otherwise the user must say."""
    columns = [table.columns[role] for role in TIME_OF if role in table.columns]
    columns += problem_columns(table).values()
    texts = [table.headings[i] for i in dated_headings(table)]
    texts += dict.fromkeys(cell for i in columns for cell in table.cells_at(i))
    shows: dict[str, str] = {}
    for text in filter(_THREE_NUMBERS.match, texts):
        if (written := parse(text)) and written.day_first != written.month_first:
            order = "either" if all(written[:2]) else "dmy" if written.day_first else "mdy"
            shows.setdefault(order, text)
    mixed = "dmy" in shows and "mdy" in shows
    if mixed or (list(shows) == ["either"] and not given):
        kept = table.where((table.source, row.line) not in messages.excused for row in table.rows)
        if len(kept.rows) < len(table.rows):
            return replace(with_order(kept, given, messages), rows=table.rows)
    source = messages.files_of(table.source, (row.line for row in table.rows))
    if mixed:
        messages.refuse(
            f"{source}: {shows['dmy']!r} has the day first and {shows['mdy']!r} the month. "
            "Write all the file's dates in one order."
        )
    chosen = next((order for order in ("dmy", "mdy") if order in shows), given)
    if chosen is None and shows:
        messages.refuse(
            f"{source}: {shows['either']!r} could have the day or the month first, as could "
            "all its dates. Say which: --date-order dmy or --date-order mdy."
        )
    table = replace(table, day_first=chosen != "mdy")
    if shows:
        first = "day" if table.day_first else "month"
        messages.note(f"{table.source}: the dates are read with the {first} first.")
    if short := next((t for t in texts if _SHORT_YEAR.match(t) and is_date(t)), None):
        read = spelt(moments([short], table).seconds[0])
        messages.note(f"{table.source}: the year is taken to come last, so {short!r} is {read}.")
    if shows and "either" not in shows:
        _note_half_converted(table.source, texts, messages)
    return table


def _note_half_converted(source: str, texts: list[str], messages: Messages) -> None:
    """Warn of dates that a spreadsheet has half converted.

    A spreadsheet set to the other order swaps the dates that it can, and leaves the rest.
    """
    others = [written for t in texts if not _THREE_NUMBERS.match(t) and (written := parse(t))]
    if others and all(date.fromordinal(written.day_first or 1).day <= 12 for written in others):
        messages.warn(
            f"in {source}, only the dates up to the 12th of a month are spelt year first. "
            "A spreadsheet may have swapped their days and months: check them."
        )


def moments(texts: Sequence[str], table: Table) -> Moments:
    """Read dates and times onto the survey's clock, moving any that name another zone."""
    read: dict[str, tuple[int, bool]] = {}
    for text in dict.fromkeys(texts):
        written = parse(text)
        if written and (day := written.day_first if table.day_first else written.month_first):
            shift = 0 if written.zone is None else table.zone - written.zone
            read[text] = day * DAY + (written.time or 0) + shift, written.time is not None
    pairs = np.array([read.get(text, (NO_DATE, 0)) for text in texts], np.int64).reshape(-1, 2)
    return Moments(pairs[:, 0], pairs[:, 1].astype(bool))


def read_column(table: Table, column: int, messages: Messages, *, needed: bool = True) -> Moments:
    texts, heading = table.cells_at(column), table.headings[column]
    found = moments(texts, table)
    for i in np.flatnonzero(found.seconds == NO_DATE):
        if not cells.is_missing(texts[i]):
            cause = f"{heading} {texts[i]!r} is not a date, such as 2024-06-30 or 30/6/2024 21:15."
            messages.problem(table.source, table.rows[i].line, cause)
        elif needed:
            messages.problem(table.source, table.rows[i].line, f"{heading} is missing.")
    return found


def read_role(table: Table, role: str, messages: Messages) -> Moments:
    """The moments in a column of dates, with the column of times that goes with it."""
    seconds, timed = read_column(table, table.columns[role], messages)
    if TIME_OF[role] in table.columns:
        texts = table.column(TIME_OF[role])
        times = {text: time_of_day(text) for text in set(texts)}
        for i in np.flatnonzero((seconds != NO_DATE) & ~timed):
            if (time := times[texts[i]]) is not None:
                seconds[i], timed[i] = seconds[i] + time, True
            elif not cells.is_missing(texts[i]):
                cause = f"{texts[i]!r} is not a time of day, such as 21:15 or 9:15 pm."
                messages.problem(table.source, table.rows[i].line, cause)
    return Moments(seconds, timed)
