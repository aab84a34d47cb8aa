"""R's data frames and matrices as sheets, whose lines are numbered like their rows."""

import math
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

from strauss_scr.errors import InputError
from strauss_scr.reading import limits
from strauss_scr.reading.messages import Messages
from strauss_scr.reading.tables.cells import Stored
from strauss_scr.reading.tables.r_objects import RValue
from strauss_scr.reading.tables.rows import Row, Sheet

Columns = list[tuple[str, list[str]]]


def is_table(value: RValue) -> bool:
    return value.is_a("data.frame") or (len(value["dim"].items()) == 2 and not value.is_list)


def as_sheet(value: RValue, source: str, messages: Messages) -> Sheet:
    columns = columns_of(value, source, messages)
    names = value["row.names"] if value.is_list else (value["dimnames"].items() or [RValue()])[0]
    if value.is_a("traps"):
        columns = [("trap", row_names(value)), *columns, *_of_traps(value, source, messages)]
    elif isinstance(names.data, list) and not all(name.isdigit() for name in texts(names)):
        columns = [("", texts(names)), *columns]
    elif columns and columns[0][0][:1].isdigit():  # an operation matrix of numbered stations
        columns = [("", texts(names)), *columns] if names.data is not None else columns
    if value.is_a("mask"):
        columns += columns_of(value["covariates"], source, messages)
    if len({len(cells) for _, cells in columns}) > 1:
        raise InputError(f"{source}: its columns differ in length, so it is damaged.")
    rows = zip(*([heading, *cells] for heading, cells in columns), strict=True)
    return Sheet(source, [Row(line, list(row)) for line, row in enumerate(rows) if any(row)])


def columns_of(value: RValue, source: str, messages: Messages) -> Columns:
    """A frame's or a matrix's headings and cells."""
    if not value.is_list:
        if len(shape := value["dim"].items()) != 2:
            return []
        (height, width), cells = shape, texts(value)
        if not 0 < len(cells) == height * width <= limits.TABLE_CELLS:
            return []
        headings = texts((value["dimnames"].items() or [RValue()])[-1]) or [""] * width
        return [(h, cells[i * height : (i + 1) * height]) for i, h in enumerate(headings)]
    columns = []
    for heading, column in zip(texts(value["names"]), value.items(), strict=False):
        if column.is_list or column.data is None or len(column["dim"].items()) > 1:
            messages.note(f"{source}: {heading} is not a plain column, and is not used.")
            continue
        try:
            columns.append((heading, _times(column, heading, source, messages) or texts(column)))
        except (ValueError, OverflowError, LookupError, TypeError, OSError) as error:
            raise InputError(f"{source}: {heading} cannot be read ({error}).") from None
    return columns


def row_names(frame: RValue) -> list[str]:
    """Read a frame's row names. R writes the names 1 to n as NA and n."""
    height = len(frame.items()[0].items()) if frame.is_list and frame.items() else 0
    names = texts(frame["row.names"])
    return names if len(names) == height and all(names) else [str(i + 1) for i in range(height)]


def texts(value: RValue) -> list[str]:
    if levels := value["levels"].items():
        labels = dict(enumerate(map(_text, levels), 1))
        return [labels.get(code, "") for code in value.items()]
    return [] if value.is_list else [_text(item) for item in value.items()]


def _text(item: object) -> str:
    if isinstance(item, bool):
        return str(item).upper()
    if isinstance(item, int | float):
        return (
            Stored(int(item) if float(item).is_integer() else item) if math.isfinite(item) else ""
        )
    return item.strip() if isinstance(item, str) else ""


def _times(column: RValue, heading: str, source: str, messages: Messages) -> list[str]:
    """Dates and times as R would print them; nothing for a column of another class."""
    if not (column.is_a("Date") or column.is_a("POSIXct")):
        return []
    numbers = [None if x is None or math.isnan(x) else x for x in column.items()]
    if column.is_a("Date"):
        return ["" if x is None else str(date(1970, 1, 1) + timedelta(x // 1)) for x in numbers]
    if not (zone := "".join(texts(column["tzone"])[:1])):
        messages.note(
            f"Warning: {heading} in {source} names no time zone, so its times are taken in UTC. "
            "If they were local, set the column's tzone in R, or give --day-starts."
        )
    clock = ZoneInfo(zone) if zone not in ("", "UTC") else UTC
    times = [
        "" if x is None else f"{datetime.fromtimestamp(x, clock):%Y-%m-%d %H:%M:%S}"
        for x in numbers
    ]
    bare = all(text.endswith("00:00:00") for text in times if text)
    return [text[:10] for text in times] if bare else times


def _of_traps(traps: RValue, source: str, messages: Messages) -> Columns:
    """Make a table of secr's traps, with the usage and covariates that it keeps beside them."""
    usage = columns_of(traps["usage"], source, messages)
    effort = [(f"effort_{k}", cells) for k, (_, cells) in enumerate(usage, 1)]
    covariates = columns_of(traps["covariates"], source, messages)
    slash = [("/", ["/"] * len(covariates[0][1]))] if covariates else []
    return [*effort, *slash, *covariates]
