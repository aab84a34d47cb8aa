"""Dates and times as people and programs write them. Nothing is guessed from one cell.

A moment is a whole number of seconds: a day's ordinal times DAY, plus the time on the clock.
"""

import re
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from strauss_scr.reading.tables import cells

DAY = 86_400
_YEARS = range(1900, 2200)
_SERIALS = (20_000, 80_000)  # 1954 to 2119, so that no year or count is taken for a date
_SERIAL_ZERO = date(1899, 12, 30).toordinal()
MONTHS = ["january", "february", "march", "april", "may", "june", "july", "august"]
MONTHS += ["september", "october", "november", "december"]
_TIME = (
    r"(?P<hour>\d{1,2})(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?|h|(?= ?[ap]\.?m))"
    r" ?(?:(?P<half>[ap])\.?m\.?)?"
    r" ?(?P<zone>z|utc|gmt|(?P<sign>[+-])(?P<hours>\d\d)(?::?(?P<minutes>\d\d))?)?"
)
_TIMED = re.compile(rf"(?P<day>.{{6,}}?)(?:,? +(?:at )?|[t_+]){_TIME}", re.I | re.A)
# A workbook gives a time of day a date in 1899.
_TIME_ALONE = re.compile(rf"(?:1899-12-3\d )?{_TIME}", re.I | re.A)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* *")
_PARTS = re.compile(r"(\d+|[a-z]+)[-/.,:_ ]*(\d+|[a-z]+)[-/.,:_ ]*(\d+)\.?", re.A)


class Written(NamedTuple):
    """A date's ordinal under each order of day and month; None where that order cannot be."""

    day_first: int | None
    month_first: int | None
    time: int | None = None  # seconds from midnight
    zone: int | None = None  # seconds ahead of UTC


def parse(cell: str) -> Written | None:
    if not 5 <= len(cell) <= 60:
        return None
    if match := _TIMED.fullmatch(cell):
        day, time = _day(match["day"]), _time(match)
        if day is None or time is None or day.time is not None:
            return None
        return Written(day.day_first, day.month_first, time, _zone(match))
    return _day(cell)


def is_date(cell: str) -> bool:
    return parse(cell) is not None


def time_of_day(cell: str) -> int | None:
    """Seconds from midnight, from a clock time or a spreadsheet's fraction of a day."""
    if match := _TIME_ALONE.fullmatch(cell):
        return _time(match)
    fraction = cells.number(cell)
    if fraction is not None and 0 <= fraction < 1 and (not fraction or len(cell) != 4):
        return round(fraction * DAY)  # but 0.30 may be half past midnight
    return None


def spelt(moment: int) -> str:
    """Write a moment in ISO's order, with the time unless it is midnight."""
    day, seconds = divmod(int(moment), DAY)
    return f"{datetime.fromordinal(day) + timedelta(seconds=seconds):%Y-%m-%d %H:%M}".removesuffix(
        " 00:00"
    )


def _time(match: re.Match[str]) -> int | None:
    hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
    if match["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + 12 * (match["half"].lower() == "p")
    seconds = 3600 * hour + 60 * minute + second
    return seconds if minute < 60 and second < 60 and seconds <= DAY else None


def _zone(match: re.Match[str]) -> int | None:
    if not match["sign"]:
        return 0 if match["zone"] else None
    ahead = 3600 * int(match["hours"]) + 60 * int(match["minutes"] or 0)
    return ahead if match["sign"] == "+" else -ahead


@lru_cache(maxsize=2**14)
def _day(text: str) -> Written | None:
    text = re.sub(r"^x(?=\d)|(?<=\d)(st|nd|rd|th)\b| of\b", "", text.lower())  # R heads with an X
    if re.fullmatch(r"\d{8}", text, re.A):
        return _certain(_ordinal(text[:4], text[4:6], text[6:]))
    if re.fullmatch(r"\d{5}([.,]\d+)?", text, re.A):
        serial, time = divmod(round(float(text.replace(",", ".")) * DAY), DAY)
        day = _SERIAL_ZERO + serial
        return Written(day, day, time or None) if _SERIALS[0] <= serial < _SERIALS[1] else None
    text = _WEEKDAY.sub("", text)
    parts = re.findall(r"[0-9]+|[a-z]+", text)
    if len(parts) != 3 or not _PARTS.fullmatch(text):
        return None
    first, second, third = parts
    if first.isalpha():
        return _certain(_ordinal(third, first, second))
    if len(first) == 4:
        return _certain(_ordinal(first, second, third))
    if second.isalpha():
        return _certain(_ordinal(third, second, first))
    orders = _ordinal(third, second, first), _ordinal(third, first, second)
    return Written(*orders) if any(orders) and ":" not in text else None


def _certain(day: int | None) -> Written | None:
    return Written(day, day) if day else None


def _ordinal(year: str, month: str, day: str) -> int | None:
    if month.isalpha():
        named = [i for i, name in enumerate(MONTHS, 1) if name.startswith(month)]
        month = str(named[0]) if named and len(month) >= 3 else "0"
    if not day.isdigit() or len(year) not in (2, 4) or max(len(month), len(day)) > 2:
        return None
    number = int(year) if len(year) == 4 else 1969 + (int(year) - 69) % 100  # as POSIX has it
    try:
        return date(number, int(month), int(day)).toordinal() if number in _YEARS else None
    except ValueError:
        return None
