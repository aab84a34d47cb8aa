"""R's data frames and matrices as sheets, whose lines are numbered like their rows."""

import math

import numpy as np

from strauss_scr.errors import InputError
from strauss_scr.reading import limits
from strauss_scr.reading.messages import Messages
from strauss_scr.reading.tables.cells import Stored
from strauss_scr.reading.tables.r_objects import RValue
from strauss_scr.reading.tables.r_times import times_of
from strauss_scr.reading.tables.rows import Row, Sheet

Columns = list[tuple[str, list[str]]]


def is_table(value: RValue) -> bool:
    return value.is_a("data.frame") or (len(value["dim"].items()) == 2 and not value.is_list)


def sheets_of(objects: dict[str, RValue], path: str, messages: Messages) -> dict[str, Sheet]:
    """Make a sheet of each table. One that is too large stops the reading only if it is alone."""
    tables = {name: value for name, value in objects.items() if is_table(value)}
    sizes, room = {name: _size(value) for name, value in tables.items()}, limits.R_CELLS
    sheets: dict[str, Sheet] = {}
    for name in sorted(tables, key=sizes.__getitem__):
        if (room := room - sizes[name]) < 0:
            cause = f"{path}: {name} passes the limit of {limits.R_CELLS:,} values for an R file"
            if not sheets:
                raise InputError(f"{cause}. Save it as CSV.")
            messages.note(f"{cause}, and is not used.")
        else:
            sheets[name] = as_sheet(tables[name], f"{path}, {name}", messages)
    return {name: sheets[name] for name in tables if name in sheets}


def _size(value: RValue) -> int:
    if value.is_list:
        return sum(map(_size, value.items()))
    return 0 if value.data is None else len(value.data)


def as_sheet(value: RValue, source: str, messages: Messages) -> Sheet:
    columns = columns_of(value, source, messages)
    names = value["row.names"] if value.is_list else (value["dimnames"].items() or [RValue()])[0]
    if value.is_a("traps"):
        columns = [("trap", row_names(value)), *columns, *of_traps(value, source, messages)]
    elif isinstance(names.data, list) and not all(name.isdigit() for name in texts(names)):
        columns = [("", texts(names)), *columns]
    elif (
        columns and not value.is_list and columns[0][0][:1].isdigit()
    ):  # an operation matrix of numbered stations
        columns = [("", texts(names)), *columns] if names.data is not None else columns
    if value.is_a("mask"):
        columns += columns_of(value["covariates"], source, messages)
    if len({len(cells) for _, cells in columns}) > 1:
        raise InputError(f"{source}: its columns differ in length, so it is damaged.")
    rows = zip(*([heading, *cells] for heading, cells in columns), strict=True)
    lines = [Row(line, list(row)) for line, row in enumerate(rows) if any(row)]
    return Sheet(source, lines, crs=_crs_of(value))


def columns_of(value: RValue, source: str, messages: Messages) -> Columns:
    """A frame's or a matrix's headings and cells."""
    if not value.is_list:
        if len(shape := value["dim"].items()) != 2:
            return []
        if _size(value) > limits.R_CELLS:
            raise InputError(f"{source}: passes the limit of {limits.R_CELLS:,} values.")
        (height, width), cells = shape, texts(value)
        if not 0 < len(cells) == height * width:
            return []
        headings = texts((value["dimnames"].items() or [RValue()])[-1]) or [""] * width
        return [(h, cells[i * height : (i + 1) * height]) for i, h in enumerate(headings)]
    columns = []
    for heading, column in zip(texts(value["names"]), value.items(), strict=False):
        if column.is_a("sfc"):
            taken = {name.lower() for name in texts(value["names"])}
            columns += [] if {"x", "y"} <= taken else _points(column, source)
            continue
        if (
            (column.is_list and not column.is_a("POSIXlt"))
            or column.data is None
            or len(column["dim"].items()) > 1
        ):
            messages.note(f"{source}: {heading} is not a plain column, and is not used.")
            continue
        try:
            columns.append((heading, times_of(column, heading, source, messages) or texts(column)))
        except (ValueError, OverflowError, LookupError, TypeError, OSError) as error:
            raise InputError(f"{source}: {heading} cannot be read ({error}).") from None
    return columns


def row_names(frame: RValue) -> list[str]:
    """Read a frame's row names. R writes the names 1 to n as NA and n."""
    height = len(frame.items()[0].items()) if frame.is_list and frame.items() else 0
    names = texts(frame["row.names"])
    return names if len(names) == height and all(names) else [str(i + 1) for i in range(height)]


def texts(value: RValue) -> list[str]:
    if value.is_a("integer64") and isinstance(value.data, np.ndarray):  # the bits of doubles
        whole = np.ma.getdata(value.data).astype(float).view(np.int64).tolist()
        return ["" if number == -(2**63) else Stored(number) for number in whole]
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


def _points(column: RValue, source: str) -> Columns:
    """Read sf's column of points as x and y."""
    points = [point.items()[:2] for point in column.items()]
    if not column.is_a("sfc_POINT") or any(len(point) < 2 for point in points):
        raise InputError(f"{source}: its shapes are not all points. Save it as a GeoPackage.")
    return [(axis, [_text(point[k]) for point in points]) for k, axis in enumerate("xy")]


def _crs_of(frame: RValue) -> str | None:
    shapes = [column for column in frame.items() if column.is_a("sfc")] if frame.is_list else []
    if {"x", "y"} <= {name.lower() for name in texts(frame["names"])}:
        return None  # those columns are read, and need not be in the shapes' projection
    names = shapes[0]["crs"].members() if shapes else {}
    known = (
        text
        for name in ("wkt", "input", "proj4string")
        for text in texts(names.get(name, RValue()))
    )
    return next(filter(None, known), None)


def of_traps(traps: RValue, source: str, messages: Messages) -> Columns:
    """Make a table of secr's traps, with the usage and covariates that it keeps beside them."""
    usage = columns_of(traps["usage"], source, messages)
    effort = [(f"effort_{k}", cells) for k, (_, cells) in enumerate(usage, 1)]
    covariates = columns_of(traps["covariates"], source, messages)
    slash = [("/", ["/"] * len(covariates[0][1]))] if covariates else []
    return [*effort, *slash, *covariates]
