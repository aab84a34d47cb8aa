"""A search's files as the plain tables that every survey is built from."""

from strauss_scr.reading.dates.spelling import is_date, parse
from strauss_scr.reading.dialects.files import Files, Tables
from strauss_scr.reading.maps.vector_files import GIS_SUFFIXES
from strauss_scr.reading.searches.features import FeatureFile
from strauss_scr.reading.searches.finds import read_finds
from strauss_scr.reading.searches.gis_features import read_features
from strauss_scr.reading.searches.ground import ground_tables, searched_ground
from strauss_scr.reading.searches.undated import for_undated_finds
from strauss_scr.reading.tables.headings import key
from strauss_scr.reading.tables.table import Table, table_of


def read_search(files: Files) -> Tables:
    finds, paths = read_finds(files.captures, files), files.traps or [files.captures]
    if not files.traps and not (
        files.captures.suffix.lower() in GIS_SUFFIXES
        or len(files.source(files.captures).sheets) > 1
    ):
        files.messages.refuse(f"{files.captures}: give the file of the searched ground too.")
    given = [read_features(path, files, files.options.dimensions) for path in paths]
    sessions = (
        set(finds.column("session")) if finds.by_position and "session" in finds.columns else set()
    )
    if len(sessions) == len(given) > 1:  # as secr has them: a file for each session
        given = list(map(of_session, given, finds.as_secr_orders(sessions)))
    return search_tables(finds, given, files)


def without_finds(files: Files) -> Tables:
    """Read the ground alone. It goes by its dates, if it has any and no occasions are given."""
    file = read_features(files.captures, files, files.options.dimensions)
    timing = ("occasion",) if not _is_dated(file) else () if files.options.occasions else ("date",)
    finds = table_of(str(files.captures), [], ("animal", "x", "y", *timing))
    return search_tables(finds, [file], files)


def _is_dated(file: FeatureFile) -> bool:
    return any(f.times or "date" in map(key, f.attributes) for f in file.features)


def _with_date_column(finds: Table, files: Files) -> Table:
    """Take the finds' one column that is all dates, since the ground has dates too."""
    found = [
        column
        for heading, column in finds.further().items()
        if "date" in key(heading) and all(map(is_date, finds.cells_at(column)))
    ]
    if len(found) != 1 or "date" in files.options.columns:
        return finds
    return finds.with_role("date", found[0])


def of_session(file: FeatureFile, session: str) -> FeatureFile:
    own = [f._replace(attributes=f.attributes | {"session": session}) for f in file.features]
    return file._replace(features=own)


def search_tables(finds: Table, given: list[FeatureFile], files: Files) -> Tables:
    options, messages = files.options, files.messages
    if not all(file.features for file in given):
        messages.refuse(
            f"{files.traps[0] if files.traps else files.captures}: has no searched ground."
        )
    if "date" not in finds.columns and any(map(_is_dated, given)):
        finds = _with_date_column(finds, files)
    dates = finds.column("date")[:1] if "date" in finds.columns else []
    zone = next((written.zone for written in map(parse, dates) if written), None)
    ground = searched_ground(given, zone, options, messages)
    if not {"date", "occasion"} & finds.columns.keys():
        ground = for_undated_finds(ground, finds, options, messages)
        if any("occasion" in own.attributes for own in ground.features.values()) and not finds.rows:
            finds = finds.with_column("occasion", [])
    headings = {key(heading) for own in ground.features.values() for heading in own.attributes}
    numbered = "occasion" in finds.columns and (
        "date" not in finds.columns or "occasion" in headings
    )
    traps, effort = ground_tables(
        ground, "date" in finds.columns and not numbered, numbered, options, messages
    )
    if effort and (options.day_starts or (options.occasion_days or 1) % 1):
        messages.refuse(
            "Dated searches go by whole days from midnight: leave out --day-starts, and give "
            "whole --occasion-days."
        )
    finds = finds.without("occasion") if effort else finds
    return Tables(finds, {"": traps}, effort, search=ground)
