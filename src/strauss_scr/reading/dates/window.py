"""The stretch of time that a period covers."""

from typing import NamedTuple

import numpy as np

from strauss_scr.errors import InputError
from strauss_scr.reading.dates.operation import Integers, OperatingTimes
from strauss_scr.reading.dates.spelling import DAY, parse, spelt
from strauss_scr.reading.messages import Messages
from strauss_scr.reading.options import ReadOptions

_NEVER = 10**12


class Clock(NamedTuple):
    """What the options say of time, in seconds."""

    dawn: int  # when a day starts, after midnight
    length: int  # of an occasion
    start: int  # 0 if it is not given
    end: int  # _NEVER if it is not given

    def day_start(self, moment: int) -> int:
        return int((moment - self.dawn) // DAY * DAY + self.dawn)

    def covers(self, moments: Integers) -> np.ndarray:
        return (self.start <= moments) & (moments < self.end)


def clock_of(options: ReadOptions, dawn: int) -> Clock:
    """Read the options that set the survey's start, end and occasions.

    --end names the last day, which is included.
    """

    def moment(flag: str, text: str, later: int) -> int:
        written = parse(text)
        days = {day for day in written[:2] if day} if written else set()
        if written and len(days) == 2 and options.date_order:
            days = {written[options.date_order == "mdy"] or 0}
        if not written or len(days) != 1:
            raise InputError(f"{flag} {text}: write the date year first, as in 2024-06-30.")
        return days.pop() * DAY + (dawn + later if written.time is None else written.time)

    start = moment("--start", options.start, 0) if options.start else 0
    end = moment("--end", options.end, DAY) if options.end else _NEVER
    if end <= start:
        raise InputError(f"--end {options.end} is before --start {options.start}.")
    return Clock(dawn, round((options.occasion_days or 1) * DAY), start, end)


def window(
    clock: Clock,
    operating: OperatingTimes | None,
    own: Integers,
    others: Integers,
    messages: Messages,
) -> tuple[int, int]:
    """Find the survey's start and end: the days that traps were set, or else those with captures.

    `own` are the moments of the period's captures, and `others` those of other periods or
    sessions whose effort is in the same `operating`.
    """
    others = others[clock.covers(others)]
    if operating is not None:
        operating = operating.where((operating.end > clock.start) & (operating.start < clock.end))
    if not len(own if operating is None else operating.start):
        if operating is None and clock.start and clock.end < _NEVER:
            return clock.start, clock.end
        messages.stop_if_any()
        messages.refuse(
            "No trap was set, and no animal caught, on the dates asked for: check the dates of "
            "the effort, and any --start and --end."
        )
    if operating is None:
        start, end = clock.day_start(own.min()), clock.day_start(own.max()) + DAY
    else:
        start, end = clock.day_start(operating.start.min()), int(operating.end.max())
    start, end = clock.start or start, end if clock.end == _NEVER else clock.end
    if not len(own) or ((own.min() <= others) & (others <= own.max())).any():
        return start, end  # the others were at the same time, not before or after
    cut = False
    if len(earlier := others[others < own.min()]):
        gap = _longest_gap(operating, earlier.max(), own.min())
        start, cut = max(start, clock.day_start(gap[1] if gap else own.min())), not gap
    if len(later := others[others > own.max()]):
        gap = _longest_gap(operating, own.max(), later.min())
        end, cut = min(end, gap[0] if gap else clock.day_start(own.max()) + DAY), cut or not gap
    if cut and operating is not None:
        messages.warn(
            "the traps ran on from one session or period into another, so this one is "
            f"cut at its captures, to {spelt(start)} to {spelt(end - 1)[:10]}. Give --start and "
            "--end, or give the effort a column of sessions."
        )
    return start, end


def _longest_gap(
    operating: OperatingTimes | None, after: int, before: int
) -> tuple[int, int] | None:
    if operating is None:
        return None
    gaps = zip(*(edges.tolist() for edges in operating.gaps()), strict=True)
    between = [(start, end) for start, end in gaps if end > after and start <= before]
    return max(between, key=lambda gap: gap[1] - gap[0], default=None)
