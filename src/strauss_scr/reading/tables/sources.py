"""Opening a text file, a workbook or an R file, and picking the sheet that holds a table."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from strauss_scr.errors import InputError
from strauss_scr.reading.messages import Messages, listing
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.tables import r_frames, r_objects, workbooks
from strauss_scr.reading.tables.cells import is_number
from strauss_scr.reading.tables.decoding import decode_lines
from strauss_scr.reading.tables.finding import find_table, guessed_header, header_of
from strauss_scr.reading.tables.headings import CAPTURES, TRAPS, TableType
from strauss_scr.reading.tables.rows import PREAMBLE, Sheet, split_text
from strauss_scr.reading.tables.table import Table
from strauss_scr.reading.tables.unpacking import read_unpacked


@dataclass(frozen=True)
class Source:
    """An opened file. Text is one sheet; an R file's sheets are its data frames and matrices."""

    path: Path
    sheets: dict[str, Sheet]
    objects: dict[str, r_objects.RValue] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)

    def unread(self) -> list[str]:
        filled = [name for name, sheet in self.sheets.items() if name and sheet.rows]
        return [name for name in self.objects or filled if name not in self.used]


def suited(options: ReadOptions) -> Callable[[TableType], TableType]:
    """Make the function that suits a type of table to the user's headings and detector."""
    counted = options.detector == "count" or options.dimensions > 0
    return partial(TableType.given, columns=options.columns, counted=counted)


def open_source(path: Path, kind: TableType, options: ReadOptions, messages: Messages) -> Source:
    data, objects = read_unpacked(path), {}
    suit = suited(options)
    if data.startswith((workbooks.ZIP, workbooks.OLD_EXCEL)):
        sheets = workbooks.split_workbook(data, str(path))
    elif data.startswith(r_objects.MARKS):
        objects = r_objects.read_objects(data, str(path))
        sheets = r_frames.sheets_of(objects, str(path), messages)
    else:
        lines = decode_lines(data, str(path), options.encoding, messages)
        sheets = {"": split_text(lines, str(path), suit(kind), messages)}
    return Source(
        path, {name: sheet._replace(suit=suit) for name, sheet in sheets.items()}, objects
    )


def read_table(
    path: str | Path, kind: TableType, options: ReadOptions, messages: Messages
) -> Table:
    source = open_source(Path(path), kind, options, messages)
    return find_table(pick_sheet(source, kind, options), kind, messages)


def pick_sheet(
    source: Source, kind: TableType, options: ReadOptions, naming: Collection[str] = ()
) -> Sheet:
    name = _pick(source, kind, options, naming)
    source.used.add(name)
    return source.sheets[name]


def _pick(source: Source, kind: TableType, options: ReadOptions, naming: Collection[str]) -> str:
    path, sheets = source.path, source.sheets
    if not sheets:
        raise InputError(f"{path}: holds no table, only {listing(source.objects) or 'nothing'}.")
    given = {
        "captures": options.capture_sheet,
        "traps": options.trap_sheet,
        "vertices": options.trap_sheet,
    }.get(kind.name)
    if given is not None and "" not in sheets:
        if given not in sheets:
            raise InputError(
                f"{path}: has no sheet {given!r}, only {listing(source.objects or sheets)}."
            )
        return given
    if len(sheets) == 1:
        return next(iter(sheets))
    fitting = [name for name, sheet in sheets.items() if _headed_as(sheet, kind)]
    if kind.name not in ("captures", "traps"):  # the survey's own sheets would fit these too
        fitting = [
            name for name in fitting if name not in source.used and not _is_survey(sheets[name])
        ] or fitting
    if not fitting:
        fitting = [name for name, sheet in sheets.items() if guessed_header(sheet, kind)]
        fitting = [name for name in fitting if name not in source.used]
    if kind.positions and not fitting:
        fitting = [name for name, sheet in sheets.items() if _shaped_as(sheet, kind)]
    if len(fitting) > 1 and naming:
        fitting = [name for name in fitting if _names(sheets[name], kind, naming)] or fitting
    if len(fitting) == 1:
        return fitting[0]
    columns = kind.positions or kind.needs[0]
    advice = {"captures": "Name one with --capture-sheet", "traps": "Name one with --trap-sheet"}
    raise InputError(
        f"{path}: {'several' if fitting else 'none'} of its sheets ({listing(fitting or sheets)}) "
        f"could hold the {kind.name}, with columns such as {listing(columns)}. "
        f"{advice.get(kind.name, 'Keep one')}."
    )


def _names(sheet: Sheet, kind: TableType, traps: Collection[str]) -> bool:
    """Tell whether a sheet lists all these traps, and each only once."""
    try:
        table = find_table(sheet, kind, Messages())
    except InputError:
        return False
    listed = table.cells_at(table.columns.get("trap", 0))
    once = "session" in table.columns or len(set(listed)) == len(listed)
    return once and set(traps) <= set(listed)


def _is_survey(sheet: Sheet) -> bool:
    return _headed_as(sheet, CAPTURES) or _headed_as(sheet, TRAPS)


def _headed_as(sheet: Sheet, kind: TableType) -> bool:
    # Captures that give x and y have all the headings that traps need.
    return header_of(sheet, kind) is not None and (
        kind.name == "captures" or header_of(sheet, CAPTURES) is None
    )


def _shaped_as(sheet: Sheet, kind: TableType) -> bool:
    """Tell whether a sheet without headings looks like this type of table.

    By position: a session's name repeats down the first column, and a trap's does not.
    """
    rows = [[cell for cell in row.cells if cell] for row in sheet.rows[:PREAMBLE]]
    data = [row for row in rows if len(row) >= len(kind.positions) and is_number(row[2 % len(row)])]
    repeats = 2 * len({row[0] for row in data}) <= len(data)
    return bool(data) and repeats == (kind.name == "captures")
