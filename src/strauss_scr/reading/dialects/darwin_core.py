"""Darwin Core: each occurrence points to an event, which has the place, the date and the effort."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from strauss_scr.errors import InputError
from strauss_scr.reading import limits
from strauss_scr.reading.dates.spelling import DAY, parse, spelt
from strauss_scr.reading.dialects.files import Files, Tables
from strauss_scr.reading.dialects.species import named_apart, with_blanks_unidentified
from strauss_scr.reading.messages import Messages, counted, listing
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.headings import TableType
from strauss_scr.reading.tables.rows import Row
from strauss_scr.reading.tables.table import Table

OCCURRENCES = TableType.headed(
    "captures",
    {"event": "eventID", "animal": "organismID organismName individualID"},
    limits.CAPTURES,
)
EVENTS = TableType.headed("traps", {"event": "eventID", "date": "eventDate"}, limits.CAPTURES)
_PLACE = ("locationID", "decimalLongitude", "decimalLatitude")
_AMOUNT = re.compile(r"([\d.]+) *(.*)")


def read(files: Files) -> Tables | None:
    if not (paths := _paths(files)):
        return None
    messages, events = files.messages, files.table(paths[1], EVENTS)
    found = named_apart(files.table(paths[0], OCCURRENCES), "scientificName", messages)
    traps, effort = _traps_and_effort(events, files)
    return Tables(_at_events(found, traps, events, messages), {"": _each_once(traps)}, effort)


def _paths(files: Files) -> tuple[Path, Path] | None:
    """Find the occurrences and the events: as given, or in the folder of an unpacked archive."""
    if files.captures.is_dir():
        paths = files.captures / "occurrence.txt", files.captures / "event.txt"
        return paths if paths[0].exists() else None
    is_table = files.captures.suffix != ".json"  # which is Camtrap DP's descriptor
    if len(files.traps) > 1 or not (is_table and files.is_headed("occurrenceID", "eventID")):
        return None
    if not files.traps and len(files.source(files.captures).sheets) == 1:
        raise InputError(
            f"{files.captures}: give Darwin Core's table of events too, since only that shows "
            "where nothing was found."
        )
    return files.captures, (files.traps or [files.captures])[0]


def _traps_and_effort(events: Table, files: Files) -> tuple[Table, Table]:
    """Give each event its trap. One that is the parent of others only lends them its place."""
    messages, names = files.messages, events.column("event")
    parents = events.texts("parentEventID")
    places = dict(zip(names, zip(*map(events.texts, _PLACE), strict=True), strict=True))
    if len(places) < len(names):
        messages.refuse(f"{events.source}: lists an eventID twice.")
    rows, days, grouping = [], defaultdict[tuple[str, int], float](float), set(parents)
    amounts = _amounts(events, files)
    for (line, _), name, parent, text, amount in zip(
        events.rows, names, parents, events.column("date"), amounts, strict=True
    ):
        if name in grouping:
            continue
        place = zip(places[name], places.get(parent, places[name]), strict=True)
        location, longitude, latitude = (own or lent for own, lent in place)
        trap, span = location or f"{longitude} {latitude}", _days(text)
        if not span or len(days) + len(span) > limits.CAPTURES:
            cause = f"eventDate {text!r} is not a day, or a span such as 2024-06-01/2024-06-30."
            messages.problem(events.source, line, cause)
            continue
        rows.append(Row(line, [trap, longitude, latitude, name]))
        for day in span:
            days[trap, day] += 1 if amount is None else amount / len(span)
    messages.stop_if_any()
    effort = [
        Row(k, [trap, spelt(day * DAY), cells.Stored(amount)])
        for k, ((trap, day), amount) in enumerate(days.items(), 1)
    ]
    return (
        _made(
            events, rows, trap=_PLACE[0], longitude=_PLACE[1], latitude=_PLACE[2], event="eventID"
        ),
        _made(events, effort, trap=_PLACE[0], date="eventDate", effort="samplingEffort"),
    )


def _made(events: Table, rows: list[Row], **headings: str) -> Table:
    roles = {role: k for k, role in enumerate(headings)}
    return replace(events, rows=rows, headings=list(headings.values()), columns=roles)


def _each_once(traps: Table) -> Table:
    """Keep a row for each trap and place. A trap with two places is then refused."""
    rows = {tuple(row[:3]): Row(line, row[:3]) for line, row in reversed(traps.rows)}
    return replace(traps.without("event"), rows=sorted(rows.values()), headings=traps.headings[:3])


def _amounts(events: Table, files: Files) -> list[float | None]:
    """Read each event's effort, which is a number and perhaps a unit."""
    headings = [files.options.columns.get("effort", ""), "samplingEffort", "sampleSizeValue"]
    if not (heading := next((h for h in headings if h and any(events.texts(h))), None)):
        files.messages.note(
            f"{events.source}: gives no effort, so each day of an event counts as 1."
        )
        return [None] * len(events.rows)
    amounts, units, grouping = list[float | None](), set(), set(events.texts("parentEventID"))
    for row, name, text, unit in zip(
        events.rows,
        events.column("event"),
        events.texts(heading),
        events.texts("sampleSizeUnit" if heading == headings[-1] else ""),
        strict=True,
    ):
        match = _AMOUNT.fullmatch(text)
        amounts.append(match and cells.number(match[1]))
        if name in grouping:
            continue
        if not match or amounts[-1] is None or re.search(r"\d", match[2]):
            cause = f"{heading} {text!r} is not a number with one unit, such as 12 trap-nights."
            files.messages.problem(events.source, row.line, cause)
        else:
            units.add((unit or match[2]).casefold().removesuffix("s"))
    if len(units) > 1:
        files.messages.refuse(f"{events.source}: {heading} mixes units: {listing(sorted(units))}.")
    return amounts


def _days(text: str) -> range:
    """List the days of an ISO date or interval, whose end may leave out what does not change."""
    first, _, last = (part.partition("T")[0] for part in text.partition("/"))
    ends = [parse(day) for day in (first, first[: len(first) - len(last)] + last)]
    if not (ends[0] and ends[1]) or ends[0].day_first != ends[0].month_first:
        return range(0)
    return range(ends[0].day_first or 0, (ends[1].day_first or 0) + 1)


def _at_events(found: Table, traps: Table, events: Table, messages: Messages) -> Table:
    """Give each occurrence its event's trap, and its own day or else the event's first."""
    trap_of = dict(zip(traps.column("event"), traps.column("trap"), strict=True))
    span_of = dict(zip(events.column("event"), map(_days, events.column("date")), strict=True))
    present = [status.casefold() != "absent" for status in found.texts("occurrenceStatus")]
    if absent := present.count(False):
        messages.note(f"{found.source}: marked absent, so left out: {counted(absent, 'row')}.")
    found = found.where(present)
    days, vague = [], 0
    for row, event, text in zip(
        found.rows, found.column("event"), found.texts("eventDate"), strict=True
    ):
        if event not in trap_of:
            cause = f"event {event!r} is not among those that were sampled, in {events.source}."
            messages.problem(found.source, row.line, cause)
            continue
        span = _days(text) or span_of[event]
        days.append(spelt(span[0] * DAY))
        vague += len(span) > 1
    messages.stop_if_any()
    if vague:
        messages.warn(
            f"{found.source} gives no single day for {counted(vague, 'occurrence')}, so "
            "each is put on its event's first. Use --detector count, and no term for time."
        )
    at = [trap_of[event] for event in found.column("event")]
    found = with_blanks_unidentified(found, "row", messages).spend("event")
    return found.with_column("trap", at).with_column("date", days)
