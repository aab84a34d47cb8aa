"""Workbooks as sheets of cells: .xlsx by openpyxl, which sees number formats, and the rest."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, time, timedelta
from typing import Any
from xml.parsers import expat

from strauss_scr.errors import InputError
from strauss_scr.reading import limits
from strauss_scr.reading.tables.cells import Stored
from strauss_scr.reading.tables.decoding import tidy
from strauss_scr.reading.tables.rows import Row, Sheet

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FAR_RIGHT = re.compile(rb'<c r="[A-Z]{3}\d+"[^>]*/>\s*</row>')
_MIDNIGHT = " 00:00:00"


def split_workbook(data: bytes, source: str) -> dict[str, Sheet]:
    """The sheets by name. A formula gives the value that the spreadsheet last saved."""
    form = ".xls" if data.startswith(OLD_EXCEL) else ".xlsx"
    try:
        if form == ".xlsx":
            form = _zipped_form(zipfile.ZipFile(io.BytesIO(data)), source)
        sheets = _by_openpyxl(data) if form == ".xlsx" else _by_calamine(data)
        with warnings.catch_warnings(action="ignore"):  # of styles and other parts that go unread
            return {
                name: Sheet(f"{source}, sheet {name!r}", tidy_rows(rows, source))
                for name, rows in sheets
            }
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # damage fails anywhere, and calamine panics outside Exception
        raise InputError(
            f"{source}: cannot be read as an {form} workbook ({error}). It may be locked or "
            "damaged. Save it as plain .xlsx."
        ) from None


def _zipped_form(archive: zipfile.ZipFile, source: str) -> str:
    """Tell which kind of workbook an archive is.

    Sizes are checked first, since a small archive can unpack to a huge table.
    """
    names = archive.namelist()
    if "content.xml" not in names and "[Content_Types].xml" not in names:
        raise InputError(f"{source}: is a zip archive, not a workbook. Unpack it first.")
    if sum(part.file_size for part in archive.infolist()) > limits.BYTES:
        raise InputError(f"{source}: unpacked, it passes the limit of {limits.BYTES // 10**6} MB.")
    too_many = InputError(
        f"{source}: has more than the limit of {limits.WORKBOOK_CELLS:,} cells for a workbook. "
        "Save its tables as CSV."
    )
    if "content.xml" in names:
        _measure_ods(archive, too_many)
        return ".ods"
    values = 0
    for name in (name for name in names if "worksheets/" in name):
        with archive.open(name) as part:
            while chunk := part.read(2**22):
                # A row is read cell by cell up to its last, even if that has only a style.
                values += chunk.count(b"</c>") + 1000 * len(_FAR_RIGHT.findall(chunk))
                if values > limits.WORKBOOK_CELLS:
                    raise too_many
    return ".xlsx"


def _measure_ods(archive: zipfile.ZipFile, too_many: InputError) -> None:
    """Refuse an OpenDocument workbook that is too large.

    In this format one element can stand for any number of rows or cells.
    """
    earlier = rows = columns = height = width = 0

    def element(name: str, attributes: dict[str, str]) -> None:
        nonlocal earlier, rows, columns, height, width
        if name == "table:table":
            earlier, rows, height, width = earlier + height * width, 0, 0, 0
        elif name == "table:table-row":
            rows, columns = rows + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif name.endswith("table-cell"):
            columns += int(attributes.get("table:number-columns-repeated", 1))
            if any(key.startswith("office:") for key in attributes):
                height, width = rows, max(width, columns)
                if earlier + height * width > limits.WORKBOOK_CELLS:
                    raise too_many

    parser = expat.ParserCreate()
    parser.StartElementHandler = element
    with archive.open("content.xml") as content:
        parser.ParseFile(content)


def _by_openpyxl(data: bytes) -> Iterator[tuple[str, Iterable[list[str]]]]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs record a wrong size, which would cut the table
        yield sheet.title, map(_filled_cells, sheet.iter_rows())


def _filled_cells(row: Sequence[Any]) -> list[str]:
    """Read a row up to its last value. Cells that only have a style may run on far beyond that."""
    width = next((i for i in range(len(row), 0, -1) if row[i - 1].value is not None), 0)
    return [
        "" if c.value is None else cell_text(c.value, c.number_format or "") for c in row[:width]
    ]


def _by_calamine(data: bytes) -> Iterator[tuple[str, Iterable[list[str]]]]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for name in book.sheet_names:
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        yield name, ([cell_text(value) for value in row] for row in rows)


def tidy_rows(texts: Iterable[list[str]], source: str) -> list[Row]:
    """Tidy a sheet's cells into rows of text.

    Midnight is a time only in a column of dates that has other times.
    """
    rows, width = [], 0
    for line, cells in enumerate(texts, 1):
        if any(cells):
            rows.append(Row(line, cells))
            width = max(width, len(cells))
        if len(rows) * width > limits.WORKBOOK_CELLS or line > limits.LINES:
            raise InputError(
                f"{source}, line {line}: the table passes the limit of {limits.WORKBOOK_CELLS:,} "
                "cells for a workbook. Delete any stray cell, or save it as CSV."
            )
    dates = [(row, i) for _, row in rows for i, cell in enumerate(row) if isinstance(cell, _Date)]
    timed = {i for row, i in dates if not row[i].endswith(_MIDNIGHT)}
    for row, i in dates:
        row[i] = str(row[i]) if i in timed else row[i].removesuffix(_MIDNIGHT)
    return rows


class _Date(str):
    """A workbook's own date, written with its time."""


def cell_text(value: Any, pattern: str = "") -> str:
    if hasattr(value, "year"):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        return _Date(f"{moment + timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S}")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else tidy(str(value)).strip()
    if not float(value).is_integer():
        return Stored(value)
    # Under the format 000 the user sees 007, and that is the name.
    return Stored(str(int(value)).zfill(len(pattern) if set(pattern) == {"0"} else 0))
