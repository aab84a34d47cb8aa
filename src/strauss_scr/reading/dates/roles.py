"""Whether a survey goes by dates or by numbered occasions, and how its dates are to be read."""

import re
from collections import Counter
from dataclasses import replace
from datetime import date
from statistics import fmean

from strauss_scr.reading.dates.columns import TIME_OF, problem_columns, with_order
from strauss_scr.reading.dates.spelling import is_date, parse, time_of_day
from strauss_scr.reading.dialects.files import Tables
from strauss_scr.reading.messages import Messages, listing
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.tables.cells import is_number, number
from strauss_scr.reading.tables.guessing import words_of
from strauss_scr.reading.tables.headings import key
from strauss_scr.reading.tables.table import Table

_DATED_ROLES = (*TIME_OF, *TIME_OF.values())
_SAMPLE = 1000
# A part's heading may start with one other word, as in capture_year.
_PARTS = [
    re.compile(rf"(?:(?:capture|cap|trap|trapping|sample|photo|obs|date|event) ?)?({words})")
    for words in (
        "year|yr|yyyy|yy",
        "month|mon|mo|mm",
        "day|dy|dd|day ?of ?month",
        "hour|hr|hh",
        "minute|min",
    )
]


def assign_date_roles(tables: Tables, options: ReadOptions, messages: Messages) -> Tables:
    """The tables, with the roles of either dates or occasions, but never both."""
    tables = tables._replace(
        captures=_with_whole_dates(tables.captures, options, messages),
        effort=tables.effort and _with_whole_dates(tables.effort, options, messages),
    )
    if "date" in tables.captures.columns:
        traps = {s: _with_set_dates(table, options, messages) for s, table in tables.traps.items()}
        tables = tables._replace(traps=traps)
    captures = tables.captures
    if "date" not in captures.columns and _nights_are_dates(captures):
        roles = captures.columns | {"date": captures.columns["occasion"]}
        captures = replace(captures, columns=roles).without("occasion")
    asked = options.clock_flags()
    if "date" in captures.columns and (
        asked or not _has_occasions(captures, options) or any(map(has_set_dates, tables.of_traps))
    ):
        tables = tables._replace(captures=captures.without("occasion"))
        zone = tables.search.zone if tables.search else None
        if zone is None:
            zone = _usual_zone([tables.captures, *tables.of_traps], messages)
        return tables.each(lambda table: dated(table, options, messages, zone))
    if asked:
        messages.refuse(
            f"{captures.source}: has no column of dates for {listing(asked)} to act on. "
            "Name one with --column date=HEADING."
        )
    for table in filter(has_set_dates, tables.of_traps):
        messages.warn(
            f"{table.source} says when its traps were set, but the captures have no "
            "dates, so this is not used. Give the captures a column headed 'date', or name one "
            "with --column date=HEADING."
        )
    return tables.each(undated)


def has_set_dates(table: Table) -> bool:
    return "setup" in table.columns and any(map(is_date, table.column("setup")[:_SAMPLE]))


def dated(table: Table, options: ReadOptions, messages: Messages, zone: int = 0) -> Table:
    """Prepare a table to be read by its dates.

    A column of times counts only if it holds clock times and the dates do not.
    """
    for day, time in TIME_OF.items():
        if time in table.columns:
            texts = table.column(day)[:_SAMPLE] if day in table.columns else []
            untimed = any((written := parse(text)) and not written.time for text in texts)
            clock = any(map(str.isdigit, "".join(table.column(time)[:_SAMPLE])))
            named = all(time_of_day(text) is None and len(text) < 3 for text in table.column(time))
            table = table if untimed and clock and not named else table.without(time)
    if "retrieval" in table.columns and "date" in table.columns:
        table = table.without("date", "time")
    return replace(with_order(table, options.date_order, messages), zone=zone)


def undated(table: Table) -> Table:
    return table.without(*_DATED_ROLES)


def _with_whole_dates(table: Table, options: ReadOptions, messages: Messages) -> Table:
    """Join columns of year, month and day. Beside a month, a day is no occasion."""
    words = [] if table.by_position else list(map(words_of, table.headings))
    year, month, day, hour, minute = (
        next((i for i, own in enumerate(words) if part.fullmatch(own)), None) for part in _PARTS
    )
    named = key(options.columns.get("occasion", ""))
    if month is None or day is None or named == key(table.headings[day]):
        return table
    as_occasion = table.columns.get("occasion") == day
    if "date" in table.columns or (year is None and not as_occasion):
        return table.without("occasion") if as_occasion else table
    if year is None:
        messages.refuse(
            f"{table.source}: has a month and a day, but no year. Add a column of years, or if "
            f"the day numbers the occasions, give --column occasion={table.headings[day]}."
        )
    parts = zip(*(_digits_at(table, i) for i in (year, month, day)), strict=True)
    dates = [
        f"{1969 + (int(y) - 69) % 100 if len(y) == 2 and y.isdecimal() else y}-{m}-{d}"
        for y, m, d in parts
    ]
    joined = [year, month, day]
    if hour is not None and minute is not None:
        times = zip(dates, _digits_at(table, hour), _digits_at(table, minute), strict=True)
        dates = [f"{d} {h}:{m:0>2}" if (h + m).isdecimal() else d for d, h, m in times]
        joined += [hour, minute]
    headings = listing(table.headings[i] for i in joined)
    messages.note(f"{table.source}: the columns {headings} are joined into a date.")
    table = table.without("occasion") if as_occasion else table
    return replace(table, spent=table.spent | set(joined[1:])).with_column("date", dates)


def _digits_at(table: Table, column: int) -> list[str]:
    """Read a column with its whole numbers as plain digits, though they were saved as 6.0."""
    texts = table.cells_at(column)
    values = {text: number(text) for text in set(texts) if not re.fullmatch(r"[0-9]+", text)}
    plain = {text: f"{x:.0f}" for text, x in values.items() if x is not None and x.is_integer()}
    return [plain.get(text, text) for text in texts]


def _has_occasions(table: Table, options: ReadOptions) -> bool:
    """Tell whether a dated table numbers its occasions too, and has not just the date's own day."""
    if "occasion" not in table.columns or {"occasion", "date"} & options.columns.keys():
        return "occasion" in table.columns and "occasion" in options.columns
    if not re.search(r"\b(day|dy|dd)\b", words_of(table.headings[table.columns["occasion"]])):
        return True
    pairs = zip(table.column("occasion")[:_SAMPLE], table.column("date"), strict=False)
    of_date = [not is_number(day) or number(day) in _day_numbers(text) for day, text in pairs]
    return 2 * sum(of_date) <= len(of_date)


def _day_numbers(text: str) -> set[int]:
    """List a date's day of the month and of the year, in each order that it could be read."""
    days = [date.fromordinal(day) for day in (parse(text) or ())[:2] if day]
    return {count for day in days for count in (day.day, day.timetuple().tm_yday)}


def _with_set_dates(table: Table, options: ReadOptions, messages: Messages) -> Table:
    """Take a trap table's two columns of dates as set-up and retrieval, whatever their headings."""
    roles = [role for role in ("setup", "retrieval") if role not in table.columns]
    if not roles or table.by_position or set(roles) & options.columns.keys():
        return table
    others = set(table.further().values()) - set(problem_columns(table).values())
    dates = {
        i: [w for cell in table.cells_at(i)[:_SAMPLE] if (w := parse(cell))] for i in sorted(others)
    }
    spelt = [
        i
        for i in dates
        if any(not is_number(cell) for cell in table.cells_at(i)[:_SAMPLE])
        or "date" in key(table.headings[i])
    ]
    found = [i for i in spelt if 2 * len(dates[i]) > min(len(table.rows), _SAMPLE)]
    if len(found) != len(roles):
        if found:
            messages.warn(
                f"the dates in {listing(table.headings[i] for i in found)} of "
                f"{table.source} are not used. If they say when the traps ran, give "
                "--column setup=HEADING and --column retrieval=HEADING."
            )
        return table
    # The earlier column is the set-up, by dates that can be read in only one way.
    certain = {
        i: [w.day_first or w.month_first or 0 for w in dates[i] if not all(w[:2]) or w[0] == w[1]]
        for i in found
    }
    if all(certain.values()):
        found.sort(key=lambda i: fmean(certain[i]))
    for role, column in zip(roles, found, strict=True):
        messages.note(
            f"{table.source}: the date of {role} is guessed to be column "
            f"{table.headings[column]!r}. If it is not, give --column {role}=HEADING, or =none."
        )
        table = table.with_role(role, column)
    return table


def _nights_are_dates(table: Table) -> bool:
    if table.by_position or not table.rows or "occasion" not in table.columns:
        return False
    heading = key(table.headings[table.columns["occasion"]])
    return heading in ("day", "night", "visit") and all(map(is_date, table.column("occasion")))


def _usual_zone(tables: list[Table], messages: Messages) -> int:
    """The commonest offset from UTC, so that summer time neither adds nor takes an hour."""
    for table in tables:
        texts = [t for role in TIME_OF if role in table.columns for t in table.column(role)]
        sample = map(parse, texts[:: len(texts) // _SAMPLE + 1])
        if zones := Counter(w.zone for w in sample if w and w.zone is not None):
            zone = zones.most_common(1)[0][0]
            hours, minutes = divmod(abs(zone) // 60, 60)
            messages.note(
                f"Days and times are those of UTC{'+-'[zone < 0]}{hours:02}:{minutes:02}, as in "
                f"{table.source}. --day-starts moves the start of the day."
            )
            return zone
    return 0
