"""Columns whose headings are not known whole: a guess from their words, tested on their values."""

import re
from collections.abc import Callable, Sequence

from strauss_scr.reading.dates.spelling import is_date
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.headings import TableType
from strauss_scr.reading.tables.rows import Row
from strauss_scr.survey.names import quoted

SAMPLE = 200  # rows
# A heading goes to the first role that one of its words suggests, so trap_x is no trap.
_SUGGESTS = {
    "longitude": r"\b(longitude|long?|lng)\b",
    "latitude": r"\b(latitude|lat)\b",
    "x": r"\b(x|eastings?|utmx|utme|xcoord\w*)\b|\b(utm|coord\w*|gps)\b.*\b(e|east)\b",
    "y": r"\b(y|northings?|utmy|utmn|ycoord\w*)\b|\b(utm|coord\w*|gps)\b.*\b(n|north)\b",
    "date": r"\b(date|datetime|timestamp)\b",
    "occasion": r"\b(occasion|occ|night)\b",
    "": r"\b(type|time|status|record|row|photo|image|sample|site|plot|session|observer)\b",
    "trap": r"\b(trap|detector|station|camera|cam|snare|net)\b",
    "animal": r"\b(animal|individual|indiv|ind|tag|eartag|genotype|ring|band|id)\b",
}
_HEIGHT = re.compile(r"\b(elev\w*|alt|altitude|height|depth|z)\b")
_TESTS: dict[str, Callable[[str], bool]] = {
    **dict.fromkeys(("x", "y", "longitude", "latitude", "occasion"), cells.is_number),
    "date": is_date,
    "captured": lambda cell: cells.yes_or_no(cell) is not None,
}


def words_of(heading: str) -> str:
    """Write a heading as its words, in lower case: CamUTM_E gives 'cam utm e'."""
    return " ".join(re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", heading[:200])).lower()


def is_height(heading: str) -> bool:
    return bool(_HEIGHT.search(words_of(heading)))


def suits(role: str, body: Sequence[Row], column: int) -> bool:
    """Tell whether most of a column's values could have a role."""
    values = _values(body, column)
    return 2 * sum(map(_TESTS.get(role, bool), values)) >= len(values)


def suggested(headings: Sequence[str], body: Sequence[Row], role: str) -> list[int]:
    """List the columns whose words suggest a role, and whose values suit it."""
    roles = (
        next((own for own, pattern in _SUGGESTS.items() if re.search(pattern, words_of(h))), "")
        for h in headings
    )
    return [i for i, own in enumerate(roles) if own == role and suits(role, body, i)]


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
