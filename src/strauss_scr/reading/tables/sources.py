"""Opening a text file or a workbook, and picking the sheet that holds the wanted table."""

from pathlib import Path

from strauss_scr.errors import InputError
from strauss_scr.reading.findings import Findings, listing
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.tables.cells import is_number
from strauss_scr.reading.tables.decoding import decode_lines, read_bytes
from strauss_scr.reading.tables.headings import CAPTURES, TRAPS, Kind
from strauss_scr.reading.tables.rows import PREAMBLE, Sheet, is_workbook, split_text, split_workbook
from strauss_scr.reading.tables.table import Table, find_table, header_of


def read_table(path: str | Path, kind: Kind, options: ReadOptions, findings: Findings) -> Table:
    data = read_bytes(Path(path))
    if is_workbook(data, str(path)):
        sheet = _pick(split_workbook(data, str(path)), path, kind, options)
    else:
        lines = decode_lines(data, str(path), options.encoding, findings)
        sheet = split_text(lines, str(path), kind)
    return find_table(sheet, kind, findings)


def read_tables(
    captures: str | Path, traps: str | Path | None, options: ReadOptions, findings: Findings
) -> tuple[Table, Table]:
    """The captures and the traps, from two files or from one workbook."""
    if traps is not None:
        first = read_table(captures, CAPTURES, options, findings)
        return first, read_table(traps, TRAPS, options, findings)
    data = read_bytes(Path(captures))
    sheets = split_workbook(data, str(captures)) if is_workbook(data, str(captures)) else {}
    if len(sheets) < 2:
        raise InputError(
            f"{captures}: give the trap file too. Only an .xlsx workbook, with a sheet for each, "
            "can hold both the captures and the traps."
        )
    first = find_table(_pick(sheets, captures, CAPTURES, options), CAPTURES, findings)
    return first, find_table(_pick(sheets, captures, TRAPS, options), TRAPS, findings)


def _pick(sheets: dict[str, Sheet], path: str | Path, kind: Kind, options: ReadOptions) -> Sheet:
    given = {"captures": options.capture_sheet, "traps": options.trap_sheet}.get(kind.name)
    if given is not None:
        if given not in sheets:
            raise InputError(f"{path}: has no sheet {given!r}, only {listing(sheets)}.")
        return sheets[given]
    if len(sheets) == 1:
        return next(iter(sheets.values()))
    fitting = [name for name, sheet in sheets.items() if _headed_as(sheet, kind)]
    fitting = fitting or [name for name, sheet in sheets.items() if _shaped_as(sheet, kind)]
    if len(fitting) == 1:
        return sheets[fitting[0]]
    advice = {"captures": "Name one with --capture-sheet", "traps": "Name one with --trap-sheet"}
    raise InputError(
        f"{path}: {'several' if fitting else 'none'} of its sheets ({listing(fitting or sheets)}) "
        f"could hold the {kind.name}, with columns such as {', '.join(kind.positions)}. "
        f"{advice.get(kind.name, 'Keep one')}."
    )


def _headed_as(sheet: Sheet, kind: Kind) -> bool:
    # Captures that give x and y have all the headings that traps need.
    return header_of(sheet, kind) is not None and (
        kind is CAPTURES or header_of(sheet, CAPTURES) is None
    )


def _shaped_as(sheet: Sheet, kind: Kind) -> bool:
    """By position: a session's name repeats down the first column, and a trap's does not."""
    rows = [[cell for cell in row.cells if cell] for row in sheet.rows[:PREAMBLE]]
    data = [row for row in rows if len(row) >= len(kind.positions) and is_number(row[2 % len(row)])]
    repeats = 2 * len({row[0] for row in data}) <= len(data)
    return bool(data) and repeats == (kind is CAPTURES)
