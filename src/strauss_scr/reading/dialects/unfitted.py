"""Surveys that are well formed, but of a kind that is not fitted."""

from collections import Counter

from strauss_scr.errors import InputError
from strauss_scr.reading.options import NOT_FITTED, OF_SEARCHES
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.headings import key
from strauss_scr.reading.tables.table import Table

_OUTLINES = {"polyid", "polygon", "polygonid", "transect", "transectid"}
_SOUNDS = {"signal", "signalstrength", "toa", "timeofarrival"}


def require_point_traps(captures: Table, traps: list[Table]) -> None:
    if heard := [heading for heading in captures.headings if key(heading) in _SOUNDS]:
        raise InputError(f"{captures.source}: its column {heard[0]!r} is of sounds. {NOT_FITTED}")
    has_coordinates = "trap" not in captures.columns or (
        captures.by_position and any(map(cells.is_number, captures.cells_at(4)[:100]))
    )
    for table in traps:
        if has_coordinates and _lists_outlines(table):
            raise InputError(
                f"{table.source}: lists the vertices of searched areas or transects. {OF_SEARCHES}"
            )


def _lists_outlines(table: Table) -> bool:
    """Tell whether a table lists polygons or transects: most names then have several places."""
    named = [i for i, heading in enumerate(table.headings) if key(heading) in _OUTLINES]
    column = table.columns.get("trap", named[0] if named else None)
    if column is None or "session" in table.columns or not {"x", "y"} <= table.columns.keys():
        return False
    rows = zip(table.cells_at(column), table.column("x"), table.column("y"), strict=True)
    places = Counter(name for name, *_ in set(rows))
    return 2 * sum(count > 1 for count in places.values()) > len(places)
