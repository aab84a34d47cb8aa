"""Dated captures as numbered occasions, and dated effort as days of work on each."""

from typing import NamedTuple

import numpy as np

from strauss_scr.reading import limits
from strauss_scr.reading.dates.columns import NO_DATE, read_role
from strauss_scr.reading.dates.operation import Integers, OperatingTimes
from strauss_scr.reading.dates.spelling import DAY, spelt
from strauss_scr.reading.dates.window import Clock, clock_of, window
from strauss_scr.reading.messages import Messages, counted, listing
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.surveys.captures import Record
from strauss_scr.reading.surveys.occasions import Calendar, build_calendar, require_size
from strauss_scr.reading.surveys.sessions import Periods
from strauss_scr.reading.surveys.traps import TrapLayout
from strauss_scr.reading.tables.table import Table

_LONG_PAUSE, _LONG_SURVEY = 60 * DAY, 366 * DAY  # too long for a population to stay closed


class Dated(NamedTuple):
    """The captures of the chosen periods."""

    table: Table  # a row for each record
    records: list[Record]
    traps: Integers | None  # negative if unknown; None for finds, which are placed afterwards
    elsewhere: Integers  # the moments of the captures of sessions that are not chosen


def number_occasions(
    dated: Dated, layout: TrapLayout, periods: Periods, options: ReadOptions, messages: Messages
) -> tuple[list[Record], Calendar]:
    """The records with their occasions, which are 0 for any that do not count."""
    clock, when = _moments(dated.table, options, messages)
    inside = (when != NO_DATE) & clock.covers(when)
    if outside := int(((when != NO_DATE) & ~inside).sum()):
        messages.note(f"Outside --start and --end, so left out: {counted(outside, 'record')}.")
    if layout.operating is not None and options.occasions:
        messages.refuse("The effort has dates, so give --start and --end in place of --occasions.")
    period_of = np.array([record.period for record in dated.records], dtype=str)
    occasion, windows, efforts = np.zeros(len(when), np.int64), {}, []
    for name in periods.chosen:
        own, operating = inside & (period_of == name), _operating_times(layout, name)
        others = np.append(when[inside & ~own], dated.elsewhere)
        shared = operating is None or not (operating.session != "").any()
        start, end = window(clock, operating, when[own], others if shared else others[:0], messages)
        windows[name] = start, end
        _require_size(windows, clock, layout, messages)
        occasion[own] = (when[own] - start) // clock.length + 1
        working = operating or _always(layout, name, start, end)
        efforts.append(working.effort(len(layout.names), start, end, clock.length))
        if operating is not None and dated.traps is not None:
            rows = np.flatnonzero(own & (dated.traps >= 0))
            occasion[own & (dated.traps < 0)] = 0
            _check_working(dated, rows, when, occasion, operating, efforts[-1], layout, messages)
        elif dated.traps is None:  # a search, whose finds are not yet placed
            for i in np.flatnonzero(own & ((when < start) | (occasion > efforts[-1].shape[1]))):
                cause = f"no ground was searched on {spelt(when[i])}. Mend the date of this find."
                messages.problem(dated.table.source, dated.records[i].row.line, cause)
                occasion[i] = 0
        _note_window(name, start, end, clock, operating, options, messages)
    counts = {name: effort.shape[1] for name, effort in zip(windows, efforts, strict=True)}
    calendar = Calendar(counts, np.hstack(efforts), "from the dates")
    if layout.usage is not None or options.occasions:
        numbered = periods._replace(seen=periods.seen | counts)
        calendar = build_calendar(layout, numbered, options.occasions, messages)
    dates = [
        spelt(windows[name][0] + k * clock.length) if name in windows else ""
        for name, count in calendar.occasions.items()
        for k in range(count)
    ]
    pairs = zip(dated.records, occasion.tolist(), strict=True)
    return [r._replace(occasion=k) for r, k in pairs], calendar._replace(dates=tuple(dates))


def _moments(table: Table, options: ReadOptions, messages: Messages) -> tuple[Clock, Integers]:
    """Find when each capture was.

    A capture without a time can be placed only in whole days from midnight.
    """
    dawn = round((options.day_starts or 0) * 3600)
    if not table.rows:
        return clock_of(options, dawn), np.empty(0, np.int64)
    when, timed = read_role(table, "date", messages)
    known = when != NO_DATE
    if known.any() and not (when[known] % DAY).any():  # exports write a bare date as midnight
        timed[:] = False
        if dawn:
            messages.warn(f"{table.source} has no times, so --day-starts is not used.")
        dawn = 0
    clock = clock_of(options, dawn)
    if clock.dawn or clock.length % DAY or clock.start % DAY:
        for i in np.flatnonzero(known & ~timed):
            cause = "has no time, which occasions need unless they are whole days from midnight."
            messages.problem(table.source, table.rows[i].line, f"{spelt(when[i])} {cause}")
    return clock, when


def _operating_times(layout: TrapLayout, period: str) -> OperatingTimes | None:
    if (operating := layout.operating) is None:
        return None
    listed = np.isin(operating.trap, layout.trap_of_row[layout.rows_of(period)])
    return operating.where(listed & (np.isin(operating.session, ("", period)) | (not period)))


def _always(layout: TrapLayout, period: str, start: int, end: int) -> OperatingTimes:
    traps = np.unique(layout.trap_of_row[layout.rows_of(period)])
    return OperatingTimes(traps, *(np.full(len(traps), value) for value in ("", start, end, 1.0)))


def _require_size(
    windows: dict[str, tuple[int, int]], clock: Clock, layout: TrapLayout, messages: Messages
) -> None:
    counts = {name: -((start - end) // clock.length) for name, (start, end) in windows.items()}
    if sum(counts.values()) > limits.OCCASIONS:
        first, last = min(windows.values())[0], max(windows.values())[1]
        messages.refuse(
            f"The dates run from {spelt(first)} to {spelt(last - 1)[:10]}, which passes the limit "
            f"of {limits.OCCASIONS:,} occasions. Mend any stray date, or give --start, --end or "
            "--occasion-days."
        )
    require_size(counts, layout, messages)


def _check_working(
    dated: Dated,
    rows: Integers,
    when: Integers,
    occasion: Integers,
    operating: OperatingTimes,
    effort: np.ndarray,
    layout: TrapLayout,
    messages: Messages,
) -> None:
    """Refuse captures on occasions without effort, and warn of any others on a day without it."""
    assert dated.traps is not None
    trap, k, day = dated.traps[rows], occasion[rows] - 1, when[rows] // DAY * DAY
    within = (k >= 0) & (k < effort.shape[1])
    counts = within & (effort[trap, k * within] > 0)
    for i in rows[~counts]:
        messages.problem(
            dated.table.source,
            dated.records[i].row.line,
            f"trap {layout.names[dated.traps[i]]!r} was off on {spelt(when[i])}, so it cannot have "
            f"caught {dated.records[i].animal!r}. Mend the record or the trap's dates and times.",
        )
    occasion[rows[~counts]] = 0
    idle = [dated.records[i] for i in rows[counts & ~operating.working(trap, day, day + DAY)]]
    if lines := [record.row.line for record in idle if not record.aside]:
        messages.warn(
            f"{dated.table.source} has captures on days when their trap was off (line "
            f"{listing(lines)}). They count, as it ran at other times of the occasion: check the "
            "dates."
        )


def _note_window(
    name: str,
    start: int,
    end: int,
    clock: Clock,
    operating: OperatingTimes | None,
    options: ReadOptions,
    messages: Messages,
) -> None:
    last, days = (end - 1 - start) // clock.length, clock.length / DAY
    messages.note(
        f"Occasions{f' of {name}' if name else ''}: {last + 1:,}, each of {days:g} "
        f"day{'s' if days != 1 else ''}. Occasion 1 starts on {spelt(start)}, and the last on "
        f"{spelt(start + last * clock.length)}."
        + (" Effort is in days." if not options.dimensions else "")
    )
    if operating is None and not (options.start and (options.end or options.occasions)):
        messages.warn(
            "no table gives the dates of trapping, so it is taken to run from the first "
            "capture to the last, without a break. Give --effort, or --start and --end."
        )
    pauses = zip(*operating.gaps(), strict=True) if operating else ()
    pause = max((int(b - a) for a, b in pauses if start <= a and b <= end), default=0)
    if pause >= DAY:
        messages.note(f"The longest break, with no trap set, is {counted(pause // DAY, 'day')}.")
    if pause >= _LONG_PAUSE or end - start > _LONG_SURVEY:
        messages.warn(
            f"{(end - start) // DAY:,} days are taken as one closed population. To take "
            "part of them, give --start and --end; to part them, give a column of sessions."
        )
