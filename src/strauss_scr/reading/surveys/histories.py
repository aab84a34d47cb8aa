"""Checking the captures against the traps, the calendar and each other."""

from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from strauss_scr.reading.messages import Messages, counted, listing
from strauss_scr.reading.surveys.captures import Record
from strauss_scr.reading.surveys.locating import UNKNOWN
from strauss_scr.reading.surveys.occasions import Calendar
from strauss_scr.reading.tables.cells import is_missing, lookalikes, near_key


class Capture(NamedTuple):
    animal: str
    occasion: int  # from 0, running on through the periods
    trap: int
    record: Record


def index_captures(
    records: list[Record],
    traps: NDArray[np.int64],
    trap_names: tuple[str, ...],
    calendar: Calendar,
    source: str,
    messages: Messages,
) -> list[Capture]:
    """Each detection at a working trap on an occasion of the survey."""
    starts = dict(
        zip(calendar.occasions, accumulate(calendar.occasions.values(), initial=0), strict=False)
    )
    captures = []
    for record, trap in zip(records, traps.tolist(), strict=True):
        count, line = calendar.occasions[record.period], record.row.line
        occasion = starts[record.period] + record.occasion - 1
        if record.occasion > count:
            cause = f"occasion {record.occasion} is beyond the last, {count} ({calendar.basis})."
            cause += (
                " A total of effort is enough only for --detector count."
                if count == 1 and "effort" in calendar.basis
                else ""
            )
            messages.problem(source, line, cause)
        elif (
            trap == UNKNOWN
            or not record.occasion
            or (is_missing(record.animal) and not record.aside)
        ):
            continue  # already reported, or outside the dates asked for
        elif not calendar.effort[trap, occasion]:
            cause = f"trap {trap_names[trap]!r} was off on occasion {record.occasion}, so it "
            messages.problem(source, line, f"{cause}cannot have caught {record.animal!r}.")
        else:
            captures += [Capture(record.animal, occasion, trap, record)] * record.times
    return captures


def check_captures(
    captures: list[Capture],
    trap_names: tuple[str, ...],
    detector: str | None,
    source: str,
    messages: Messages,
) -> list[Capture]:
    """The captures that count: only a count detector keeps its repeats."""
    _check_removals(captures, source, messages)
    if detector and detector.endswith("-once"):
        _check_found_once(captures, source, messages)
    elif detector not in ("count", "area", "transect"):
        captures = _counted_once(captures, source, messages)
    if detector in (None, "multi", "single"):
        _check_one_trap_each(captures, trap_names, source, messages)
    if detector is None:
        messages.note("Detector: multi-catch traps assumed; give --detector if they are not.")
    _note_near_names(captures, messages)
    return captures


def _check_removals(captures: list[Capture], source: str, messages: Messages) -> None:
    removals = sorted((c for c in captures if c.record.removed), key=lambda c: -c.occasion)
    first = {capture.animal: capture for capture in removals}
    for animal, occasion, _, record in captures:
        if animal in first and occasion > first[animal].occasion:
            cause = f"animal {animal!r} is caught on occasion {record.occasion}, after its "
            cause += f"removal on line {first[animal].record.row.line}."
            messages.problem(source, record.row.line, cause)


def _counted_once(captures: list[Capture], source: str, messages: Messages) -> list[Capture]:
    kept: dict[tuple, Capture] = {}
    repeats = []
    for capture in captures:
        if capture[:3] in kept:
            repeats.append(capture.record.row.line)
        if capture[:3] not in kept or capture.record.removed:
            kept[capture[:3]] = capture
    if repeats:
        messages.warn(
            f"{source} has {counted(len(repeats), 'duplicate capture')}, counted once "
            f"(line {listing(dict.fromkeys(repeats))}). If repeats are separate detections, give "
            "--detector count."
        )
    return list(kept.values())


def _check_one_trap_each(
    captures: list[Capture], trap_names: tuple[str, ...], source: str, messages: Messages
) -> None:
    held: dict[tuple, Capture] = {}
    for capture in captures:
        first = held.setdefault(capture[:2], capture)
        if first is not capture:
            messages.problem(
                source,
                capture.record.row.line,
                f"animal {capture.animal!r} is in trap {trap_names[capture.trap]!r} on occasion "
                f"{capture.record.occasion}, and in {trap_names[first.trap]!r} on line "
                f"{first.record.row.line}. A trap holds its animal; for cameras or hair snares, "
                "give --detector proximity.",
            )


def _check_found_once(captures: list[Capture], source: str, messages: Messages) -> None:
    first: dict[tuple, int] = {}
    for i, capture in enumerate(captures):
        if (earlier := first.setdefault(capture[:2], i)) != i:
            cause = f"animal {capture.animal!r} was already found on this occasion, on line "
            cause += (
                f"{captures[earlier].record.row.line}. Leave out --once, or keep its first find."
            )
            messages.problem(source, capture.record.row.line, cause)


def _note_near_names(captures: list[Capture], messages: Messages) -> None:
    if pairs := lookalikes((capture.animal for capture in captures), near_key):
        messages.warn(f"these are counted as different animals: {listing(pairs, 5)}.")
