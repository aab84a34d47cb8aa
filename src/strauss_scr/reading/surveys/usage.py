"""A trap table's effort: which columns hold it, and its numbers."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from strauss_scr.reading import limits
from strauss_scr.reading.messages import Messages, counted, listing
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.headings import key
from strauss_scr.reading.tables.table import Table
from strauss_scr.survey.names import natural_key

_NUMBERED = re.compile(
    r"(?:effort|usage|use|occasion|occ|night|day|visit|o|k)?[\W_]*(?:(\d{1,4})[\W_])?(\d{1,5})",
    re.I,
)
# The headings, such as R makes up, under which even one 0/1 column is effort.
_OPERATION = re.compile(r"[VX]?\.?\d*|active|operational|operation|working|searched|sampled", re.I)
# Such a series is a covariate, even if it is all zeros and ones.
_COVARIATE = re.compile(r"bait|lure|scent|attract|rain|snow|moon", re.I)


class Usage(NamedTuple):
    values: NDArray[np.float64]  # (rows, occasions)
    periods: list[str]  # the period of each column, if the headings give it; else empty
    columns: list[int]  # of the table, if it has a header
    blocks: bool = False  # the periods are only numbered in turn, whatever their names


def read_usage(
    table: Table, expected: int, decimal: str | None, messages: Messages
) -> Usage | None:
    """The effort, if there is any. `expected` is the fewest occasions known, 0 if none is."""
    periods: list[str] = []
    numbered = {}
    columns: list[int] = []
    near = _before_slash(table) or range(len(table.headings))
    whole = [i for i in near if key(table.headings[i]) in ("usage", "effort")]
    if "effort" in table.columns:  # which the user named, and so is one number
        totals = [[cell] for cell in table.column("effort")]
        return Usage(_numbers(table, totals, decimal, messages), [], [table.columns["effort"]])
    if table.by_position:
        words = [_words(row.cells[3:]) for row in table.rows]
        named = [_NUMBERED.fullmatch(heading) for heading in table.headings[3:]]
        if named and len(named) == len(words[0]) and all(match and match[1] for match in named):
            periods = [match[1] for match in named if match]  # in a comment, as we write them
    elif numbered := _numbered_columns(table, messages):
        periods = [str(period) for period, _ in numbered if period is not None]
        columns = list(numbered.values())
        words = _take(table, columns)
        periods = periods[: len(words[0])]
    elif whole:
        stop = next(
            (i for i in range(whole[0] + 1, len(table.headings)) if table.headings[i]), None
        )
        words = [_words(row.cells[whole[0] : stop]) for row in table.rows]
        columns = list(range(whole[0], stop or max(len(row.cells) for row in table.rows)))
    else:
        columns = _switch_columns(table, expected, messages)
        words = _take(table, columns)
    if not any(words):
        if whole:
            messages.warn(f"{table.source} has an empty column of effort; it is taken as 1.")
        return None
    if widths := _block_widths(words, not (numbered or periods)):
        periods = [str(t) for t, width in enumerate(widths, 1) for _ in range(width)]
        for row, (line, _) in zip(words, table.rows, strict=True):
            if tuple(map(len, row)) != widths:
                cause = f"usage {' '.join(row)!r} is not in blocks of {listing(widths)} digits."
                messages.problem(table.source, line, cause)
        messages.stop_if_any()
        digits = _numbers(table, ["".join(row) for row in words], decimal, messages)
        return Usage(digits, periods, columns, True)
    if all(len(row) <= 1 for row in words) and _is_joined(table, words, expected, messages):
        joined = ["".join(row) for row in words]
        return Usage(_numbers(table, joined, decimal, messages), periods, columns)
    return Usage(_numbers(table, words, decimal, messages), periods, columns)


def _block_widths(words: list[list[str]], possible: bool) -> tuple[int, ...]:
    """Find the lengths of the periods from blocks of usage.

    Usage such as 11111 00111 is a block of digits for each period, not two large numbers.
    """
    if not possible or len(words[0]) < 2 or any(word.strip("01") for row in words for word in row):
        return ()
    shapes = Counter(tuple(map(len, row)) for row in words)
    widths = shapes.most_common(1)[0][0]
    padded = any(len(word) > 1 and word[0] == "0" for row in words for word in row)
    all_ones = any(len(word) > 2 and "0" not in word for row in words for word in row)
    return widths if padded or all_ones or (len(shapes) == 1 and "11" in words[0]) else ()


def _words(row: list[str]) -> list[str]:
    """The values before secr's slash, however they are spread over cells."""
    words: list[str] = []
    for cell in row:
        before, slash, _ = (cell, "", "") if cells.is_missing(cell) else cell.partition("/")
        words += [cell] if isinstance(cell, cells.Stored) else before.split() or [""]
        if slash:
            break
    while words and not words[-1]:
        words.pop()
    return words


def _take(table: Table, columns: list[int]) -> list[list[str]]:
    """Read the effort in some columns.

    Columns at the end that are blank for every trap belong to a longer session.
    """
    filled = [
        k for k, i in enumerate(columns, 1) if not all(map(cells.is_missing, table.cells_at(i)))
    ]
    return [[row.cells[i] for i in columns[: max(filled, default=None)]] for row in table.rows]


def _before_slash(table: Table) -> list[int] | None:
    """The columns on the coordinates' side of oSCR's slashes; covariates are on the other."""
    first = table.rows[0].cells[: len(table.headings)]
    if "/" not in first:
        return None
    slash = first.index("/")
    ahead = slash > min(table.columns.values())
    return list(range(slash) if ahead else range(slash + 1, len(first)))


def _numbered_columns(table: Table, messages: Messages) -> dict[tuple[int | None, int], int]:
    """The columns headed like effort_3 or effort_2_3, by period and occasion, in order."""
    found = [
        ((int(match[1]) if match[1] else None, int(match[2])), column)
        for column in _before_slash(table) or range(len(table.headings))
        if (match := _NUMBERED.fullmatch(table.headings[column]))
    ]
    found.sort(key=lambda item: (item[0][0] or 0, item[0][1]))
    counts = Counter(period for (period, _), _ in found)
    wanted = [(period, k + 1) for period, count in counts.items() for k in range(count)]
    if [label for label, _ in found] == wanted and (None not in counts or len(counts) == 1):
        return dict(found)
    names = [table.headings[column] for _, column in found]
    if any(name[0].isalpha() for name in names):
        messages.refuse(
            f"{table.source}: the columns of effort ({listing(names)}) must number the occasions "
            "from 1, with no gap or repeat."
        )
    return {}  # years or dates, perhaps


def _switch_columns(table: Table, expected: int, messages: Messages) -> list[int]:
    """Find oSCR's columns of effort: the 0/1 columns after the coordinates, under any headings."""

    def is_switch(column: int) -> bool:
        filled = {row.cells[column] for row in table.rows}
        filled = {cells.switch(c) for c in filled if not cells.is_missing(c)}
        return bool(filled) and all(cells.number(cell) in (0, 1) for cell in filled)

    marked = _before_slash(table)
    rest = [i for i in marked or range(len(table.headings)) if i not in table.columns.values()]
    rest = [i for i in rest if table.headings[i] or i > max(table.columns.values())]
    rest = [i for i in rest if marked or not _COVARIATE.match(table.headings[i])]
    stems = {i: re.sub(r"\d+", "0", table.headings[i]) for i in rest}
    stem, count = next(iter(Counter(stems.values()).most_common(1)), ("", 0))
    series = [i for i in rest if stems[i] == stem]
    if marked:
        columns = rest
    elif count > 1 and 2 * sum(map(is_switch, series)) > count:  # X1, X2, ... or dates
        columns = series
    else:
        columns = list(takewhile(is_switch, rest))
    lone = expected == len(columns) == 1 and _OPERATION.fullmatch(table.headings[columns[0]])
    if not (marked or lone) and len(columns) < max(expected, 2):
        return []
    if stem.count("0") == 1 and columns == series:
        columns.sort(key=lambda i: natural_key(table.headings[i]))
    if columns:
        names = listing(table.headings[i] or f"column {i + 1}" for i in columns)
        messages.note(f"{table.source}: these columns are taken as effort per occasion: {names}.")
    return columns


def _is_joined(table: Table, words: list[list[str]], expected: int, messages: Messages) -> bool:
    """Whether a lone value such as 0110 is a digit per occasion, and not one number."""
    texts = [row[0] for row in words if row]
    digits = [text for text in texts if text.isascii() and text.isdigit()]
    if 2 * len(digits) <= len(texts) or max(map(len, digits)) == 1:
        return False
    if any(text.startswith("0") and len(text) > 1 for text in digits):
        return True
    if set("".join(digits)) <= {"0", "1"}:
        return True
    if len(set(map(len, digits))) > 1 or "effort" in map(key, table.headings):
        return False
    if expected <= 1:
        messages.note(f"{table.source}: usage such as {digits[0]} is one number for one occasion.")
    return expected > 1


def _numbers(
    table: Table, words: Sequence[Sequence[str]], decimal: str | None, messages: Messages
) -> NDArray[np.float64]:
    width = Counter(len(row) for row in words if row).most_common(1)[0][0]
    if width > limits.OCCASIONS or width * len(words) > limits.TRAP_OCCASIONS:
        messages.refuse(
            f"{table.source}: effort for {len(words):,} traps on {width:,} occasions passes the "
            f"limit of {limits.OCCASIONS:,} occasions or {limits.TRAP_OCCASIONS:,} in all."
        )
    distinct = dict.fromkeys(word for row in words for word in row)
    mark = table.decimal_mark(distinct, decimal, messages)
    parsed = {word: cells.number(cells.switch(word), mark) for word in distinct}
    valid = {word: value for word, value in parsed.items() if value is not None and value >= 0}
    values = np.ones((len(words), width))
    for i, (row, (line, _)) in enumerate(zip(words, table.rows, strict=True)):
        if bad := [repr(word) for word in dict.fromkeys(row) if word not in valid]:
            cause = f"effort {listing(bad)} is not a number, 0 or more."
            messages.problem(
                table.source, line, cause + table.by_position * " Covariates follow /."
            )
        elif len(row) != width:
            cause = f"usage {' '.join(row)!r} covers {counted(len(row), 'occasion')}, but other "
            cause += f"traps' covers {width}. A spreadsheet may have dropped leading zeros."
            messages.problem(table.source, line, cause)
        else:
            values[i] = [valid[word] for word in row]
    return values
