"""Searches, which the user asks for by their detector. `reading.searches` does the work."""

from strauss_scr.reading.dialects.files import Files, Tables


def read(files: Files) -> Tables | None:
    if not files.options.dimensions:
        return None
    from strauss_scr.reading.searches.tables import GIS_SUFFIXES, read_search  # which few need

    is_map = files.captures.suffix.lower() in GIS_SUFFIXES
    objects = {} if is_map else files.source(files.captures).objects
    return None if any(x.is_a("capthist") for x in objects.values()) else read_search(files)
