"""A search's files as the plain tables that every survey is built from."""

from strauss_scr.reading.dates.spelling import parse
from strauss_scr.reading.dialects.files import Files, Tables
from strauss_scr.reading.searches.features import GIS_SUFFIXES, FeatureFile, read_features
from strauss_scr.reading.searches.finds import read_finds
from strauss_scr.reading.searches.ground import ground_tables, searched_ground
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
    sessions = set(finds.column("session")) if finds.by_position else set()
    if len(sessions) == len(given) > 1:  # as secr has them: a file for each session
        given = list(map(of_session, given, finds.in_order(sessions)))
    return search_tables(finds, given, files)


def without_finds(files: Files) -> Tables:
    """Read the ground alone. It goes by its dates, if it has any and no occasions are given."""
    file = read_features(files.captures, files, files.options.dimensions)
    dated = any(f.times or "date" in map(key, f.attributes) for f in file.features)
    timing = ("occasion",) if not dated else () if files.options.occasions else ("date",)
    finds = table_of(str(files.captures), [], ("animal", "x", "y", *timing))
    return search_tables(finds, [file], files)


def of_session(file: FeatureFile, session: str) -> FeatureFile:
    own = [f._replace(attributes=f.attributes | {"session": session}) for f in file.features]
    return file._replace(features=own)


def search_tables(finds: Table, given: list[FeatureFile], files: Files) -> Tables:
    options, messages = files.options, files.messages
    if not all(file.features for file in given):
        messages.refuse(
            f"{files.traps[0] if files.traps else files.captures}: has no searched ground."
        )
    dates = finds.column("date")[:1] if "date" in finds.columns else []
    zone = next((written.zone for written in map(parse, dates) if written), None)
    ground = searched_ground(given, zone, options, messages)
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
