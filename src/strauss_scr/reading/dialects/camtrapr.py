"""The R package camtrapR: a record table, a station table, and perhaps an operation matrix."""

from dataclasses import replace

from strauss_scr.errors import InputError
from strauss_scr.reading.dialects import plain
from strauss_scr.reading.dialects.files import Files, Tables
from strauss_scr.reading.dialects.species import named_apart, with_blanks_unidentified
from strauss_scr.reading.tables.finding import header_of
from strauss_scr.reading.tables.headings import CAPTURES
from strauss_scr.reading.tables.table import Table


def read(files: Files) -> Tables | None:
    if not files.is_headed("DateTimeOriginal"):
        return None
    if all(header_of(s, CAPTURES) is None for s in files.source(files.captures).sheets.values()):
        raise InputError(
            f"{files.captures}: camtrapR's records need the columns Station, Individual and "
            "DateTimeOriginal, as recordTableIndividual() writes them. Density needs animals that "
            "are known individually."
        )
    tables, effort = plain.read(files), files.effort()
    return tables._replace(
        captures=named_apart(
            with_blanks_unidentified(tables.captures, "record", files.messages),
            "Species",
            files.messages,
        ),
        effort=effort and _with_sessions(effort),
        # Records that already number their occasions need not have come from camtrapR.
        detector=None if "occasion" in tables.captures.columns else "proximity",
    )


def _with_sessions(matrix: Table) -> Table:
    """Read the stations and sessions of a camera-operation matrix.

    Its rows are named Station, Station__SESS_2019 or Station__CAM_1.
    """
    names = matrix.cells_at(matrix.columns.get("trap", 0))
    if any("__CAM_" in name for name in names):
        raise InputError(
            f"{matrix.source}: has a row for each camera. A trap is a station: make the matrix "
            "with cameraOperation(byCamera = FALSE)."
        )
    if not any("__SESS_" in name for name in names):
        return matrix
    stations, _, sessions = zip(*(name.partition("__SESS_") for name in names), strict=True)
    matrix = replace(matrix, columns={"trap": 0} | matrix.columns).spend("trap")
    return matrix.with_column("trap", stations).with_column("session", sessions)
