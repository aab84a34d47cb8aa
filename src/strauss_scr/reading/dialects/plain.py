"""Tables known by their headings or positions: our own, secr's, oSCR's and SPACECAP's."""

from strauss_scr.errors import InputError
from strauss_scr.reading.dialects.files import Files, Tables
from strauss_scr.reading.dialects.unfitted import require_point_traps
from strauss_scr.reading.maps.vector_files import GIS_SUFFIXES
from strauss_scr.reading.options import OF_SEARCHES
from strauss_scr.reading.tables.headings import CAPTURES, TRAPS
from strauss_scr.reading.tables.matching import with_matching_names


def read(files: Files) -> Tables:
    if not files.traps and len(files.source(files.captures).sheets) < 2:
        raise InputError(
            f"{files.captures}: give the trap file too. Only a workbook or an R file, with a table "
            "for each, can hold both the captures and the traps."
        )
    for path in files.traps:
        if path.suffix.lower() in GIS_SUFFIXES:
            raise InputError(f"{path}: is a map, and traps must be a table. {OF_SEARCHES}")
    captures = files.table(files.captures, CAPTURES)
    caught = set(captures.column("trap")) if "trap" in captures.columns else set()
    traps = [files.table(path, TRAPS, caught) for path in files.traps or [files.captures]]
    require_point_traps(captures, traps)
    captures, traps = with_matching_names(captures, traps, files.options, files.messages)
    return Tables(captures, files.by_session(captures, traps))
