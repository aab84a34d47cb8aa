"""Whether a survey goes by dates or by numbered occasions, and how its dates are to be read."""

from collections import Counter
from dataclasses import replace

from strauss_scr.reading.dates.columns import TIME_OF, with_order
from strauss_scr.reading.dates.spelling import is_date, parse, time_of_day
from strauss_scr.reading.dialects.files import Tables
from strauss_scr.reading.messages import Messages, listing
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.tables.headings import key
from strauss_scr.reading.tables.table import Table

_DATED_ROLES = (*TIME_OF, *TIME_OF.values())
_SAMPLE = 1000


def assign_date_roles(tables: Tables, options: ReadOptions, messages: Messages) -> Tables:
    """The tables, with the roles of either dates or occasions, but never both."""
    captures = tables.captures
    if "date" not in captures.columns and _nights_are_dates(captures):
        roles = captures.columns | {"date": captures.columns["occasion"]}
        captures = replace(captures, columns=roles).without("occasion")
    asked = options.clock_flags()
    if "date" in captures.columns and (
        asked or "occasion" not in captures.columns or any(map(has_set_dates, tables.of_traps))
    ):
        tables = tables._replace(captures=captures.without("occasion"))
        zone = _usual_zone([tables.captures, *tables.of_traps], messages)
        return tables.each(lambda table: dated(table, options, messages, zone))
    if asked:
        messages.refuse(
            f"{captures.source}: has no column of dates for {listing(asked)} to act on."
        )
    for table in filter(has_set_dates, tables.of_traps):
        messages.note(
            f"Warning: {table.source} says when its traps were set, but the captures have no "
            "dates, so this is not used. Give the captures a column headed 'date'."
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


def _nights_are_dates(table: Table) -> bool:
    if table.by_position or not table.rows:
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
