"""The time between an open population's periods, as far as the files give it."""

from itertools import pairwise

import numpy as np

from strauss_scr.errors import InputError
from strauss_scr.reading.dates.columns import NO_DATE, moments
from strauss_scr.reading.dates.roles import dated
from strauss_scr.reading.dates.session_names import times_of, uneven_gaps
from strauss_scr.reading.dates.spelling import DAY
from strauss_scr.reading.messages import Messages, listing
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.surveys.captures import Record
from strauss_scr.reading.surveys.occasions import Calendar
from strauss_scr.reading.tables.headings import CAPTURES
from strauss_scr.reading.tables.table import Table

YEAR = 365.25 * DAY


def intervals_of(
    calendar: Calendar,
    table: Table,
    records: list[Record],
    options: ReadOptions,
    messages: Messages,
) -> tuple[tuple[float, ...], str]:
    """Measure from the middle of each period to that of the next. The unit is "" if unknown."""
    periods = list(calendar.occasions)
    if set(periods) <= table.session_times.keys() and (
        None not in (times := [table.session_times[name] for name in periods])
    ):
        return tuple(np.diff(np.array(times, float)).tolist()), ""
    if calendar.dates:
        owners = np.repeat(periods, list(calendar.occasions.values()))
        when = moments(calendar.dates, table).seconds
    else:
        owners = np.array([record.period for record in records], str)
        when = _capture_dates(table, options)
    spans = [when[(owners == name) & (when != NO_DATE)] for name in periods]
    if all(map(len, spans)):
        return tuple((np.diff([(s.min() + s.max()) / 2 for s in spans]) / YEAR).tolist()), "year"
    if gaps := uneven_gaps(times_of(periods)):
        return gaps, "year"
    if (
        all(map(str.isdecimal, periods))
        and len({int(b) - int(a) for a, b in pairwise(periods)}) > 1
    ):
        messages.warn(f"the periods {listing(periods)} are not evenly numbered: check --intervals.")
    return (), ""


def _capture_dates(table: Table, options: ReadOptions) -> np.ndarray:
    """Read the dates that stand beside numbered occasions, if they can be read."""
    for column in CAPTURES.candidates(table.headings).get("date", [])[:1]:
        try:
            own = dated(table.with_role("date", column), options, Messages())
        except InputError:  # then the user is told that the intervals are taken as 1
            break
        return moments(own.cells_at(column), own).seconds
    return np.full(len(table.rows), NO_DATE)
