"""The time that sessions' names give, such as 2019, March 2019, 2019-03-15 or Spring 2019."""

import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from strauss_scr.reading.dates.spelling import MONTHS, parse
from strauss_scr.survey.names import natural_key

_SEASONS = {"winter": 1, "spring": 4, "summer": 7, "autumn": 10, "fall": 10}  # their middle months
_YEAR = re.compile(r"(?<!\d)((?:19|20)\d\d)(?:[-/](?:(?:19|20)?\d\d)(?!\d))?(?!\d)")
_NUMBERED_MONTH = re.compile(r"\D*(?:(\d{4})[-/_.](\d\d?)|(\d\d?)[-/_.](\d{4}))")
EVEN = 0.05  # of the mean gap, by which gaps may differ and still be taken as equal


class NamedTime(NamedTuple):
    """As much of a date as a name gives."""

    year: int | None
    month: int | None = None
    day: int | None = None
    season: str = ""

    def holds(self, day: date) -> bool:
        """Tell whether a day is within it. A season may lie anywhere in its year."""
        month = None if self.season else self.month
        parts = zip((self.year, month, self.day), (day.year, day.month, day.day), strict=True)
        return all(own in (None, other) for own, other in parts)


def named_time(name: str) -> NamedTime:
    written = None if name.isdecimal() and len(name) != 8 else parse(name)
    if len(days := set(filter(None, written[:2])) if written else set()) == 1:
        day = date.fromordinal(days.pop())
        return NamedTime(day.year, day.month, day.day)
    year = int(found[1]) if (found := _YEAR.search(name)) else None
    for word in re.findall(r"[a-z]{3,}", name.casefold()):
        if word in _SEASONS:
            return NamedTime(year, _SEASONS[word], season=word)
        if months := [k for k, month in enumerate(MONTHS, 1) if month.startswith(word)]:
            return NamedTime(year, months[0])
    numbered = _NUMBERED_MONTH.fullmatch(name)
    month = int(numbered[2] or numbered[3]) if year and numbered else 0
    return NamedTime(year, month if 1 <= month <= 12 else None)


def times_of(names: Sequence[str]) -> list[float] | None:
    """Find each name's time in years, if all give one and no two the same.

    They are as their file lists them, which shows whether a winter ends its year or begins it.
    """
    named = list(map(named_time, names))
    if any(time.year is None for time in named) or len({t.month is None for t in named}) > 1:
        return None
    late = any(
        time.season == "winter" and any(other.year == time.year for other in named[:k])
        for k, time in enumerate(named)
    )
    times = [
        (time.year or 0)
        + ((time.month or 1) - 1 + 12 * (late and time.season == "winter")) / 12
        + ((time.day or 1) - 1) / 365.25
        for time in named
    ]
    return times if len(set(times)) == len(times) else None


def in_time_order(names: Sequence[str], are_periods: bool = False) -> list[str]:
    """Order names by the time that they give, or by their numbers or letters.

    Other names of seasons, months or periods stay as their file lists them.
    """
    times = times_of(names)
    stems = {re.sub(r"\d+", "", name).casefold() for name in names}
    if times and (len(stems) == 1 or are_periods or all(named_time(n).month for n in names)):
        return [name for _, name in sorted(zip(times, names, strict=True))]
    series = len(stems) == 1 or all(len(name) == 1 or name[0].isdigit() for name in names)
    if series or not (are_periods or all(named_time(name).month for name in names)):
        return sorted(names, key=natural_key)
    return sorted(names, key=lambda name: named_time(name).year or 0)


def uneven_gaps(times: Sequence[float] | None) -> tuple[float, ...]:
    """Give the gaps between times that rise, unless they are all about equal."""
    gaps = np.diff(times or [])
    uneven = len(gaps) and gaps.min() > 0 and np.ptp(gaps) > EVEN * gaps.mean()
    return tuple(gaps.round(6).tolist()) if uneven else ()
