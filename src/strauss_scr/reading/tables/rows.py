"""Splitting text into rows of cells, each with its line number."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

from strauss_scr.errors import InputError
from strauss_scr.reading import limits
from strauss_scr.reading.messages import Messages, listing
from strauss_scr.reading.tables.cells import is_number
from strauss_scr.reading.tables.headings import TableType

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
    suit: Callable[[TableType], TableType] = lambda kind: kind  # to the user's own headings
    crs: str | None = None  # if its format gives one


def over_limit(source: str, kind: TableType) -> InputError:
    return InputError(f"{source}: has more than the limit of {kind.limit:,} {kind.name}.")


def split_text(lines: list[str], source: str, kind: TableType, messages: Messages) -> Sheet:
    if max(map(len, lines)) > limits.LINE:
        raise InputError(f"{source}: has a line past the limit of {limits.LINE:,} characters.")
    # Excel's hint at the separator, and the fence round a table pasted from a web page.
    lines = ["" if line.startswith(("sep=", "```")) else line for line in lines]
    filled = [line for line in lines if line.strip()]
    separator = _separator(filled[: 3 * PREAMBLE], kind)
    _require_size(filled, separator, source, kind)
    if separator != BLANKS:
        lines = _without_stray_quotes(lines, separator, source, messages)
    return Sheet(source, [r for r in _split(lines, separator, source) if any(r.cells)], separator)


def _without_stray_quotes(
    lines: list[str], separator: str, source: str, messages: Messages
) -> list[str]:
    """Neutralise quotes that are never closed.

    A quote that opens a remark and is never closed would swallow the whole rows after it.
    """
    odd = [i for i, line in enumerate(lines) if line.count('"') % 2]
    if not odd:
        return lines
    quoted = re.compile(rf'(?<![^{separator}]) *"(?:[^"]|"")*+" *(?![^{separator}])')

    def width(line: str) -> int:
        return quoted.sub("", line).count(separator)

    usual = Counter(map(width, filter(_HAS_DATA.match, lines[: 3 * PREAMBLE]))).most_common(1)
    lines, mended = list(lines), []
    for i in odd:
        opened = re.search(
            rf'(?<=[{separator}]) *("[^"{separator}]*)(?=(?:[^"]*"[^"]*")*+[^"]*$)',
            lines[i][:10_000],
        )
        following = next(filter(str.strip, lines[i + 1 : i + PREAMBLE]), lines[i])
        if opened and usual and width(lines[i]) == width(following) == usual[0][0]:
            before, after = lines[i][: opened.start(1)], lines[i][opened.end(1) :]
            if after[:1] in ("", separator):
                lines[i] = f'{before}""{opened[1]}"{after}'
                mended.append(i + 1)
    if mended:
        messages.note(
            f'{source}: an unclosed quote (") is taken as text on line {listing(mended)}.'
        )
    return lines


def _require_size(lines: list[str], separator: str, source: str, kind: TableType) -> None:
    """Refuse a huge file quickly, by counting before parsing."""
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
        if "field limit" in str(error) and reader.line_num == start:
            most = f"{csv.field_size_limit():,} characters"
            raise InputError(
                f"{source}, line {start}: a value passes the limit of {most}."
            ) from None
        raise InputError(f'{source}, line {start}: check the quotes (") here: {error}.') from None


def _separator(sample: list[str], kind: TableType) -> str:
    """The separator that reveals a header, else the one that best parts the data."""
    sample = [line for line in sample if not line.lstrip().startswith("#") or "," in line]
    for separator in ("\t", ";", ",", "|", BLANKS):
        top = (_cells(line, separator) for line in sample[:PREAMBLE])
        if any(len(cells) > 1 and kind.is_header(cells) for cells in top):
            return separator
    data = [line.split("#")[0] for line in sample if _HAS_DATA.match(line)]

    def widths(separator: str) -> list[int]:
        found = [line.count(separator) + 1 for line in data]
        wide = [width for width in found if width >= max(len(kind.positions), 2)]
        return wide if 2 * len(wide) >= len(found) else []

    def numbers(separator: str) -> int:
        return sum(is_number(cell) for line in data for cell in _cells(line, separator))

    if len(set(widths("\t"))) == 1:  # uneven tabs only line the columns up
        return "\t"
    if widths(";"):
        return ";"
    words = {len(line.split()) for line in data}
    for separator in "\t;,":  # if every line has as many, and any spaces are within values
        counts = {line.count(separator) for line in data}
        decimal = separator == "," and any(re.search(r"\s-?\d+,\d+\s", line) for line in data)
        if len(counts) == 1 and counts != {0} and (len(words) > 1 or words == {1}) and not decimal:
            return separator
    # In "A 1,5 2,5" the commas are decimal.
    return "," if widths(",") and numbers(",") >= numbers(BLANKS) else BLANKS
