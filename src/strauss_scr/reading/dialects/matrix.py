"""Counts by animal and trap, and perhaps by occasion, as BUGS, JAGS and NIMBLE code takes them."""

from itertools import dropwhile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from strauss_scr.errors import InputError
from strauss_scr.reading import limits
from strauss_scr.reading.dialects.files import Files, Tables
from strauss_scr.reading.messages import counted, listing
from strauss_scr.reading.selecting.placeholders import NO_ANIMAL
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.finding import guessed_header, header_of
from strauss_scr.reading.tables.headings import CAPTURES, TRAPS, key
from strauss_scr.reading.tables.r_frames import columns_of, texts
from strauss_scr.reading.tables.r_objects import RValue
from strauss_scr.reading.tables.rows import PREAMBLE, Row, Sheet
from strauss_scr.reading.tables.table import Table, table_of

_ROLES = ("animal", "trap", "count", "occasion")
_EFFORT = ("k", "effort", "oper", "operation", "trapoperation", "mask", "usage")
_EMPTY = 0.25  # the share of zeros, at least, that tells a matrix from a list of captures
_WIDE = 8  # columns, from which numbers that match no traps can be nothing else


class Counts(NamedTuple):
    values: NDArray[np.float64]  # (animals, traps) or (animals, traps, occasions)
    animals: list[str]
    traps: list[str]  # empty if they have no names


def read(files: Files) -> Tables | None:
    source = files.source(files.captures)
    sheets, wanted = source.sheets, files.options.capture_sheet
    if any(
        header_of(s, CAPTURES) is not None or guessed_header(s, CAPTURES) for s in sheets.values()
    ):
        return None
    if source.objects:
        found = {name: _of_array(value) for name, value in source.objects.items()}
    else:
        found = {name: _of_sheet(sheet) for name, sheet in sheets.items()}
    counts = {
        name: own
        for name, own in found.items()
        if own and (name == wanted if wanted else _stem(name) not in _EFFORT)
    }
    if not counts or len(files.traps) > 1:
        return None
    pairs = [
        (name, place, traps)
        for place, traps in _trap_tables(files, set(counts)).items()
        for name, own in counts.items()
        if len(traps.rows) in own.values.shape[1:]
    ]
    if not pairs and max(own.values.shape[1] for own in counts.values()) < _WIDE:
        return None
    if len(pairs) != 1:
        shapes = (f"{name} ({' by '.join(map(str, c.values.shape))})" for name, c in counts.items())
        raise InputError(
            f"{files.captures}: looks like counts by animal and trap: {listing(shapes).strip()}. "
            "It needs one such table, and one of x and y with a row for each of its columns. Name "
            "them with --capture-sheet and --trap-sheet, or give the traps' file."
        )
    ((name, place, traps),) = pairs
    source.used.update([name, place])
    return _tables(counts[name], traps, f"{files.captures}{', ' if name else ''}{name}", files)


def _stem(name: str) -> str:
    return key(name.rpartition("$")[2])


def _checked(values: NDArray, animals: list[str], traps: list[str]) -> Counts | None:
    whole = (
        values.shape[1] > 2
        and values.size
        and (values >= 0).all()
        and (values == values.round()).all()
    )
    if not whole or (values == 0).mean() < _EMPTY or not values.any():
        return None
    named = len(set(animals)) == len(values)
    return Counts(values, animals if named else [str(i + 1) for i in range(len(values))], traps)


def _of_array(value: RValue) -> Counts | None:
    shape = value["dim"].items()
    if len(shape) not in (2, 3) or np.prod(shape) != np.size(value.data) or value.is_list:
        return None
    if not isinstance(value.data, np.ndarray):
        return None
    names = [*map(texts, value["dimnames"].items()), [], []]
    values = np.ma.filled(value.data.astype(float), np.nan).reshape(shape, order="F")
    return _checked(values, *names[:2])


def _of_sheet(sheet: Sheet) -> Counts | None:
    """Read numbers that may have the traps' names above them, and the animals' before them."""
    top = [cells.number(cell) for row in sheet.rows[1:PREAMBLE] for cell in row.cells[1:] if cell]
    if not top or top.count(0) < _EMPTY * len(top):
        return None
    if all(cells.number(cell) != 0 for row in sheet.rows[:PREAMBLE] for cell in row.cells[1:4]):
        return None  # these are secr's animal, occasion and trap, and the zeros are covariates
    width = max(k for row in sheet.rows for k, cell in enumerate(row.cells, 1) if cell)
    below_titles = dropwhile(lambda row: 2 * sum(map(bool, row.cells)) <= width, sheet.rows)
    if len(rows := [Row(line, row[:width]) for line, row in below_titles]) < 2:
        return None
    head, counting = rows[0].cells, [str(k + 1) for k in range(width)]
    headed = not any(map(cells.is_number, head[1:])) or head in (counting, ["", *counting[:-1]])
    rows, first = rows[headed:], [row.cells[0] for row in rows[headed:]]
    named = not any(map(cells.is_number, first)) or (
        headed and len(set(first)) == len(rows) and 0 not in map(cells.number, first)
    )
    values = np.full((len(rows), width - named), np.nan)
    for i, (line, row) in enumerate(rows):
        numbers = np.array([*map(cells.number, row[named:])], float)
        values[i, : len(numbers)] = numbers
        summary = key(row[0]) in ("total", "totals", "sum")
        if summary or (width >= _WIDE and 0 < np.isnan(values[i]).mean() < _EMPTY):
            cause = "is a total: delete it" if summary else "needs a number for every trap"
            raise InputError(f"{sheet.source}, line {line}: this row of counts {cause}.")
    return _checked(values, first * named, head[named - width :] * headed)


def _trap_tables(files: Files, taken: set[str]) -> dict[str, Table]:
    """List the tables that could be the traps. In an R file, x and y need no headings."""
    source = files.source(files.captures)
    if files.traps or not source.objects:
        return {"": files.table((files.traps or [files.captures])[0], TRAPS)}
    tables = {}
    for name in (n for n in source.sheets if n not in taken):
        if files.options.trap_sheet not in (None, name):
            continue
        sheet = source.sheets[name]
        if header_of(sheet, TRAPS) is not None:
            tables[name] = files.table_in(sheet, TRAPS)
        elif len(columns := columns_of(source.objects[name], sheet.source, files.messages)) == 2:
            places = zip(columns[0][1], columns[1][1], strict=True)
            tables[name] = table_of(sheet.source, [{"x": x, "y": y} for x, y in places], ("x", "y"))
    return tables


def _tables(counts: Counts, traps: Table, source: str, files: Files) -> Tables:
    values, messages, detector = counts.values, files.messages, files.options.detector
    if values.shape[1] != len(traps.rows):
        values, counts = values.swapaxes(1, 2), counts._replace(traps=[])
    if values.sum() > limits.CAPTURES:
        raise InputError(f"{source}: has more than the limit of {limits.CAPTURES:,} captures.")
    if values.ndim == 2 and detector not in (None, "count") and values.max() > 1:
        raise InputError(
            f"{source}: has totals, which do not say on which occasions each animal was caught. "
            "Give --detector count."
        )
    names = [str(j + 1) for j in range(len(traps.rows))]
    if "trap" in traps.columns or 0 not in traps.columns.values():
        names = list(map(cells.name, traps.cells_at(traps.columns.get("trap", 0))))
    by_name = sorted(counts.traps) == sorted(names)
    axes = "animal, trap and occasion" if values.ndim == 3 else "animal and trap"
    messages.note(
        f"{source}: is taken as counts by {axes}, "
        f"with the traps {'by name' if by_name else 'in the order of their table'}."
    )
    if unseen := int((values.reshape(len(values), -1).sum(axis=1) == 0).sum()):
        messages.note(f"{source}: with no detection, so left out: {counted(unseen, 'row')}.")
    names = counts.traps if by_name else names
    rows = [
        (counts.animals[i], names[j], f"{values[i, j, *k]:.0f}", *(str(own + 1) for own in k))
        for i, j, *k in np.argwhere(values)
    ]
    rows += [(NO_ANIMAL, names[0], "0", str(length)) for length in values.shape[2:]]
    roles = _ROLES[: values.ndim + 1]
    captures = table_of(source, [dict(zip(roles, row, strict=True)) for row in rows], roles)
    implied = "proximity" if values.ndim == 3 and values.max() == 1 else "count"
    return Tables(captures, {"": _with_effort(traps, values.shape[2:], files)}, None, implied)


def _with_effort(traps: Table, occasions: tuple[int, ...], files: Files) -> Table:
    """Add an R file's effort for each trap, or for each trap and occasion, if it has one."""
    source, count = files.source(files.captures), len(traps.rows)
    for name, value in source.objects.items():
        shape = value["dim"].items() or [np.size(value.data)]
        if _stem(name) not in _EFFORT or not isinstance(value.data, np.ndarray):
            continue
        if shape == [count, *occasions] or (not occasions and shape[0] == count):
            effort = np.ma.filled(value.data.astype(float), np.nan).reshape(count, -1, order="F")
            effort = effort if occasions else effort.sum(axis=1, keepdims=True)
            source.used.add(name)
            files.messages.note(f"{files.captures}: {name} is taken as the traps' effort.")
            for k, column in enumerate(effort.T, 1):
                stored = map(cells.Stored, column.tolist())
                traps = traps.with_column(f"effort_{k}", stored).without(f"effort_{k}")
            break
    return traps
