"""Splitting text and workbooks into rows of cells, each with its line number."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple

from strauss_scr.errors import InputError
from strauss_scr.reading import limits
from strauss_scr.reading.tables.cells import Stored, is_number
from strauss_scr.reading.tables.decoding import tidy
from strauss_scr.reading.tables.headings import Kind

PREAMBLE = 100  # the most rows of titles and comments above a table
BLANKS = " "  # as a separator: any run of spaces and tabs
_WORD = re.compile(r'"([^"]*)"|(#.*|[^\s#]+)')
_HAS_DATA = re.compile(r"[\s,;|\"]*[^\s,;|\"#]")


class Row(NamedTuple):
    line: int
    cells: list[str]


class Sheet(NamedTuple):
    """The rows that are not blank, comments among them."""

    source: str  # the file, as messages name it
    rows: list[Row]
    separator: str | None = None  # None in a workbook


def over_limit(source: str, kind: Kind) -> InputError:
    return InputError(f"{source}: has more than the limit of {kind.limit:,} {kind.name}.")


def split_text(lines: list[str], source: str, kind: Kind) -> Sheet:
    # Excel's hint at the separator, and the fence round a table pasted from a web page.
    lines = ["" if line.startswith(("sep=", "```")) else line for line in lines]
    filled = [line for line in lines if line.strip()]
    separator = _separator(filled[: 3 * PREAMBLE], kind)
    _require_size(filled, separator, source, kind)
    return Sheet(source, [r for r in _split(lines, separator, source) if any(r.cells)], separator)


def _require_size(lines: list[str], separator: str, source: str, kind: Kind) -> None:
    """Count before parsing, so that a huge file is refused quickly."""
    if len(lines) > kind.limit:
        top = (_cells(line, separator) for line in filter(_HAS_DATA.match, lines[:PREAMBLE]))
        rows = sum(any(map(is_number, row)) and not kind.is_header(row) for row in top)
        if rows + sum(1 for _ in filter(_HAS_DATA.match, lines[PREAMBLE:])) > kind.limit:
            raise over_limit(source, kind)
    if lines and len(lines) * len(_cells(lines[len(lines) // 2], separator)) > limits.TABLE_CELLS:
        raise InputError(f"{source}: has more than the limit of {limits.TABLE_CELLS:,} values.")


def _cells(line: str, separator: str) -> list[str]:
    if separator == BLANKS:
        plain = '"' not in line and "#" not in line
        return line.split() if plain else [a.strip() or b for a, b in _WORD.findall(line)]
    return [cell.strip().strip('"') for cell in line.split(separator)]


def _split(lines: list[str], separator: str, source: str) -> Iterator[Row]:
    if separator == BLANKS:
        yield from (Row(i, _cells(line, BLANKS)) for i, line in enumerate(lines, 1))
        return
    # Spaces after a closing quote, or a lone quote in a comment, would upset the strict reader.
    padding = re.compile(rf'" +(?=[{separator}]|$)')
    text = (
        line.replace('"', "") if line[:1] == "#" and line.count('"') % 2 else line for line in lines
    )
    text = ((padding.sub('"', line) if '" ' in line else line) + "\n" for line in text)
    reader = csv.reader(text, delimiter=separator, skipinitialspace=True, strict=True)
    start = 1
    try:
        for cells in reader:
            yield Row(start, [cell.strip() for cell in cells])
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f'{source}, line {start}: check the quotes (") here: {error}.') from None


def _separator(sample: list[str], kind: Kind) -> str:
    """The separator that reveals a header, else the one that best parts the data."""
    sample = [line for line in sample if not line.lstrip().startswith("#") or "," in line]
    for separator in ("\t", ";", ",", "|", BLANKS):
        top = (_cells(line, separator) for line in sample[:PREAMBLE])
        if any(len(cells) > 1 and kind.is_header(cells) for cells in top):
            return separator
    data = [line.split("#")[0] for line in sample if _HAS_DATA.match(line)]

    def widths(separator: str) -> list[int]:
        found = [line.count(separator) + 1 for line in data]
        wide = [width for width in found if width >= len(kind.positions)]
        return wide if 2 * len(wide) >= len(found) else []

    def numbers(separator: str) -> int:
        return sum(is_number(cell) for line in data for cell in _cells(line, separator))

    if len(set(widths("\t"))) == 1:  # uneven tabs only line the columns up
        return "\t"
    if widths(";"):
        return ";"
    # In "A 1,5 2,5" the commas are decimal.
    return "," if widths(",") and numbers(",") >= numbers(BLANKS) else BLANKS


def is_workbook(data: bytes, source: str) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source}: is an old (.xls) or locked workbook. Save it as plain .xlsx.")
    return data.startswith(b"PK\x03\x04")


def split_workbook(data: bytes, source: str) -> dict[str, Sheet]:
    """The sheets by name. A formula gives the value that the spreadsheet last saved."""
    import openpyxl

    try:
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if size > limits.BYTES:
            raise ValueError(f"unpacked, it passes the limit of {limits.BYTES // 10**6} MB")
        with warnings.catch_warnings(action="ignore"):  # of styles and other parts that go unread
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return {
                sheet.title: Sheet(f"{source}, sheet {sheet.title!r}", list(_sheet_rows(sheet)))
                for sheet in book.worksheets
            }
    except Exception as error:  # a damaged workbook fails in its zip, its XML or anywhere after
        raise InputError(f"{source}: cannot be read as an .xlsx workbook ({error}).") from None


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs record a wrong size, which would cut the table short
    for line, row in enumerate(sheet.iter_rows(), 1):
        cells = [_cell_text(cell) for cell in row]
        if any(cells):
            yield Row(line, cells)


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else tidy(str(value)).strip().removesuffix(" 00:00:00")
    if not float(value).is_integer():
        return Stored(value)
    # Under the format 000 the user sees 007, and that is the name.
    pattern = cell.number_format or ""
    return Stored(str(int(value)).zfill(len(pattern) if set(pattern) == {"0"} else 0))
