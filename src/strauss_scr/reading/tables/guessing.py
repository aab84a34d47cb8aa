"""Columns whose headings are not known whole: a guess from their words, tested on their values."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

from strauss_scr.reading.columns.meanings import meaning_of
from strauss_scr.reading.dates.spelling import is_date
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.headings import TableType
from strauss_scr.reading.tables.rows import Row
from strauss_scr.survey.names import quoted

SAMPLE = 200  # rows
_GRID = r"\b(utm|coord\w*|gps)\b.*\b"
# A heading goes to the first role that one of its words suggests, so trap_x is no trap.
_SUGGESTS = {
    "longitude": r"\b(longitude|long?|lng)\b",
    "latitude": r"\b(latitude|lat)\b",
    "y": r"^coords x 2$|^n$|\b(y(coord\w*|loc|pos)?|northings?|utm[yn])\b|" + _GRID + r"n(orth)?\b",
    "x": r"^e$|\b(x(coord\w*|loc|pos)?|eastings?|utm[xe])\b|" + _GRID + r"e(ast)?\b",
    "date": r"\b(date|datetime|timestamp)\b",
    "occasion": r"\b(occasion|occ|night|day|dy|dd)\b",
    "": r"\b(type|time|status|record|row|photo|image|sample|site|plot|session|observer)\b",
    "trap": r"\b(trap|detector|station|camera|cam|snare|net)\b",
    "animal": r"\b(animal|individual|indiv|ind|tag|eartag|genotype|ring|band|id)\b",
}
_HEIGHT = re.compile(r"\b(elev\w*|alt|altitude|height|depth|z)\b")
_TIMES_OF_DAY = {"am", "pm", "day", "night", "morning", "afternoon", "evening", "dawn", "dusk"}
_TESTS: dict[str, Callable[[str], bool]] = {
    **dict.fromkeys(("x", "y", "longitude", "latitude", "occasion"), cells.is_number),
    "date": is_date,
    "captured": lambda cell: cells.yes_or_no(cell) is not None,
    "period": lambda cell: cell.casefold() not in _TIMES_OF_DAY,
}


def words_of(heading: str) -> str:
    """Write a heading as its words, in lower case: CamUTM_E gives 'cam utm e'."""
    return " ".join(re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", heading[:200])).lower()


def is_height(heading: str) -> bool:
    return bool(_HEIGHT.search(words_of(heading)))


def suits(role: str, body: Sequence[Row], column: int) -> bool:
    """Tell whether most of a column's values could have a role. Answers must all be yes or no."""
    values = _values(body, column)
    passing = sum(map(_TESTS.get(role, bool), values))
    return passing >= len(values) * (1 if role == "captured" else 0.5)


def numbers_the_rows(body: Sequence[Row], column: int) -> bool:
    return _values(body, column) == [str(k + 1) for k in range(len(body[:SAMPLE]))]


def magnitude(body: Sequence[Row], column: int) -> float:
    """Find a column's largest number. Digits of usage, such as 0111, count as none."""
    values = (cell for cell in _values(body, column) if cell.strip("01"))
    return max((abs(cells.number(cell) or 0) for cell in values), default=0)


def suggested(headings: Sequence[str], body: Sequence[Row], role: str) -> list[int]:
    """List the columns whose words suggest a role, and whose values suit it."""
    return [i for i, h in enumerate(headings) if _suggestion(h) == role and suits(role, body, i)]


@lru_cache(maxsize=1024)
def _suggestion(heading: str) -> str | None:
    words = words_of(heading)
    return next((role for role, pattern in _SUGGESTS.items() if re.search(pattern, words)), None)


def guess_missing(header: Row, body: Sequence[Row], kind: TableType) -> dict[str, int] | None:
    """Find a column for each role that a header lacks, if just one suggests itself for each."""
    known = {role: found[0] for role, found in kind.candidates(header.cells).items()}
    for needs in sorted(kind.needs, key=lambda roles: -len(known.keys() & roles)):
        options = {
            role: [i for i in suggested(header.cells, body, role) if i not in known.values()]
            for role in needs
            if role not in known
        }
        if all(len(found) == 1 for found in options.values()):
            return {role: found[0] for role, found in options.items()}
    return None


def better_animals(header: Row, body: Sequence[Row], column: int) -> int | None:
    """Find the animals' column, if one headed ID only numbers the rows."""

    def repeats(i: int) -> bool:
        return len(set(values := _values(body, i))) < len(values)

    if words_of(header.cells[column]) not in ("id", "name") or repeats(column):
        return None
    others = [i for i in suggested(header.cells, body, "animal") if repeats(i)]
    return others[0] if len(others) == 1 else None


def missing_columns(header: Row, body: Sequence[Row], kind: TableType) -> str:
    """Say which roles have no column, and show the option that would give each its likeliest."""
    known = {role: found[0] for role, found in kind.candidates(header.cells).items()}
    needs = min(kind.needs, key=lambda roles: sum(role not in known for role in roles))
    missing, options = [role for role in needs if role not in known], []
    free = [i for i, heading in enumerate(header.cells) if heading and i not in known.values()]
    for role in missing:
        fitting = [i for i in free if suits(role, body, i) and not is_height(header.cells[i])]
        fitting.sort(
            key=lambda i: (
                _suggestion(header.cells[i]) is not None or bool(meaning_of(header.cells[i]))
            )
        )
        if role in ("x", "y"):  # the largest numbers, in their order
            largest = sorted(fitting, key=lambda i: -magnitude(body, i))
            fitting = sorted(largest[: 2 if role == "x" and "y" in missing else 1])
        likely = [*(i for i in suggested(header.cells, body, role) if i in free), *fitting][:1]
        free = [i for i in free if i not in likely]
        options.append(
            f"--column {role}={quoted(header.cells[likely[0]]) if likely else 'HEADING'}"
        )
    return (
        f"no column is headed {' or '.join(map(repr, missing))}, which a table of {kind.name} "
        f"needs. The headings are {', '.join(header.cells[:30])}. If one of them is right, name "
        f"it, as in {' '.join(options)}."
    )


def _values(body: Sequence[Row], column: int) -> list[str]:
    own = (row.cells[column] for row in body[:SAMPLE] if column < len(row.cells))
    return [cell for cell in own if not cells.is_missing(cell)]
