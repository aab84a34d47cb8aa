"""R's classes of date and time, as R would print them."""

import math
import re
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from strauss_scr.reading.messages import Messages
from strauss_scr.reading.tables.r_objects import RValue

_FIELDS = ("year", "mon", "mday", "hour", "min", "sec")
_SECONDS_IN = {"secs": 1, "mins": 60, "hours": 3600, "days": 86_400}


def times_of(column: RValue, heading: str, source: str, messages: Messages) -> list[str]:
    """Write a column of dates or times as text. One of another class gives nothing."""
    if column.is_a("POSIXlt"):
        fields = zip(*(column.members()[name].items() for name in _FIELDS), strict=True)
        return _written([_moment(*own) if all(map(_is_known, own)) else None for own in fields])
    if not any(map(column.is_a, ("Date", "POSIXct", "hms", "ITime", "times"))):
        return []
    numbers = [x if _is_known(x) else None for x in column.items()]
    if column.is_a("Date"):
        return ["" if x is None else str(date(1970, 1, 1) + timedelta(x // 1)) for x in numbers]
    if not column.is_a("POSIXct"):
        unit = _SECONDS_IN[
            [*column["units"].items(), "days" if column.is_a("times") else "secs"][0]
        ]
        return ["" if x is None else str(timedelta(seconds=round(x * unit))) for x in numbers]
    if not (zone := [*column["tzone"].items(), ""][0]):
        messages.warn(
            f"{heading} in {source} names no time zone, so its times are taken in UTC. "
            "If they were local, set the column's tzone in R, or give --day-starts."
        )
    clock = _clock(zone or "UTC")
    return _written([None if x is None else datetime.fromtimestamp(x, clock) for x in numbers])


def _is_known(number: float | None) -> bool:
    return number is not None and not math.isnan(number)


def _moment(year: int, month: int, day: int, hour: int, minute: int, second: float) -> datetime:
    clock = timedelta(day - 1, hours=hour, minutes=minute, seconds=second)
    return datetime(1900 + int(year), int(month) + 1, 1) + clock


def _clock(zone: str) -> tzinfo:
    """Find a zone. In POSIX's form, which R follows, GMT+8 is eight hours behind UTC."""
    if fixed := re.fullmatch(r"[A-Za-z]{3,5}([+-]?)(\d\d?)(?::(\d\d))?", zone):
        behind = timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
        return timezone(behind if fixed[1] == "-" else -behind)
    return UTC if zone in ("UTC", "GMT") else ZoneInfo(zone)


def _written(moments: list[datetime | None]) -> list[str]:
    times = ["" if moment is None else f"{moment:%Y-%m-%d %H:%M:%S}" for moment in moments]
    bare = all(text.endswith("00:00:00") for text in times if text)
    return [text[:10] for text in times] if bare else times
