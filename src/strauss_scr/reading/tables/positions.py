"""Tables laid out as secr's are: columns go by position, and any header is only skipped."""

import re
from itertools import takewhile

from strauss_scr.reading.dates.spelling import is_date
from strauss_scr.reading.messages import Messages, listing
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.guessing import is_height, magnitude, missing_columns, suggested
from strauss_scr.reading.tables.headings import DATED, TableType
from strauss_scr.reading.tables.rows import PREAMBLE, Row, Sheet

LARGE = 100


def rows_by_position(
    sheet: Sheet, kind: TableType, messages: Messages
) -> tuple[list[Row], list[str]]:
    """The rows of data, and any headings."""
    source, width = sheet.source, len(kind.positions)
    rows = uncommented(sheet.rows)
    whole = [row for row in sheet.rows if rows and len(row.cells) >= len(rows[-1].cells)] + rows
    margin = min((next(i for i, cell in enumerate(row.cells) if cell) for row in whole), default=0)
    rows = [Row(line, row[margin:]) for line, row in rows] if margin else rows
    start = _first_data_row(rows, kind)
    above, rows = rows[:start], rows[start:]
    expected = f"a header such as {', '.join(kind.needs[0])}, or the columns "
    expected += ", ".join(kind.positions)
    if above and len(above[-1].cells) >= width and all(above[-1].cells[1:width]):
        headings = above[-1].cells
        _require_order(above[-1], rows, source, kind, messages)
    else:
        if above and rows and 1 < len(above[-1].cells) == len(rows[0].cells) < width:
            messages.refuse(
                f"{source}, line {above[-1].line}: {missing_columns(above[-1], rows, kind)}"
            )
        headings = _commented_headings(sheet, rows)
    if above:
        messages.note(
            f"{source}: the text down to line {above[-1].line} is taken as a heading, and the "
            f"columns by position: {', '.join(kind.positions)}."
        )
    if not rows:
        messages.refuse(
            f"{source}: has no {kind.name}, so nothing can be estimated. It needs {expected}."
        )
    if all(len(row.cells) < width for row in rows):
        messages.refuse(
            f"{source}, line {rows[0].line}: {listing(rows[0].cells)!r} has too few columns. "
            f"A file of {kind.name} needs {expected}."
        )
    if len(rows[0].cells) < width:
        cause = f"{' '.join(rows[0].cells)!r} has too few columns. Start a title with #."
        messages.problem(source, rows[0].line, cause)
    return [Row(line, row + [""] * (width - len(row))) for line, row in rows], headings


def _first_data_row(rows: list[Row], kind: TableType) -> int:
    """Find where the data start: past any title or unknown header, but never past a faulty row."""
    start, top = 0, rows[:PREAMBLE]
    for index, (_, row) in enumerate(top):
        filled = [cell for cell in row if cell]
        first = [cell for cell in row[: len(kind.positions)] if cell]
        wordy = not any(cells.is_number(c) or cells.is_missing(c) or is_date(c) for c in first)
        repeated = any(other.cells[:1] == row[:1] for other in top[index + 1 :])
        faulty = len(filled) == 1 and (len(filled[0]) < 8 or re.search(r"[,;]-?\d", filled[0]))
        if wordy and not faulty and not (repeated and row[0]):
            start = index + 1
        if len(filled) >= (len(top[-1].cells) if start > index else len(kind.positions)):
            break  # at data, or at a heading over every column
    return start


def _require_order(
    header: Row, body: list[Row], source: str, kind: TableType, messages: Messages
) -> None:
    """Refuse headings, only partly known, that contradict the columns' positions."""
    found = {role: at for role, at in kind.candidates(header.cells).items() if role not in DATED}
    wanted = {role: column for column, role in enumerate(kind.positions)}
    found |= {
        role: at
        for role in ("x", "y")
        if role in wanted and (at := suggested(header.cells, body, role))
    }
    heights = any(is_height(header.cells[wanted[role]]) for role in ("x", "y") if role in wanted)
    # Under unknown headings, large numbers further on may be the coordinates, and are no effort.
    further = range(len(wanted), len(header.cells)) if "x" in wanted and "x" not in found else ()
    larger = any(
        magnitude(body, i) > LARGE
        for i in takewhile(lambda i: body and "/" not in body[0].cells[: i + 1], further)
    )
    if heights or larger or any(wanted.get(role) not in columns for role, columns in found.items()):
        messages.refuse(f"{source}, line {header.line}: {missing_columns(header, body, kind)}")


def _commented_headings(sheet: Sheet, rows: list[Row]) -> list[str]:
    """Read headings from the last comment above the data, where secr writes them."""
    above = [row for row in sheet.rows[:PREAMBLE] if rows and row.line < rows[0].line]
    own = [cell.lstrip("# ") for row in above[-1:] for cell in row.cells]
    return next((h for h in (own, " ".join(own).split()) if h and len(h) == len(rows[0].cells)), [])


def uncommented(rows: list[Row]) -> list[Row]:
    """Cut each row at a #, which by secr's rule starts a comment anywhere."""
    kept = []
    for row in rows:
        if "#" in "".join(row.cells):
            data = [*takewhile(lambda cell: "#" not in cell or cells.is_missing(cell), row.cells)]
            last = "".join(row.cells[len(data) :]).split("#")[0].strip()
            row = Row(row.line, [*data, last] if last else data)
        if any(row.cells):
            kept.append(row)
    return kept
