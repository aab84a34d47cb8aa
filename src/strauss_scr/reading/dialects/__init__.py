"""The forms that surveys are kept in. A new one is a file here, and a line in DIALECTS."""

from collections.abc import Callable

from strauss_scr.reading.dialects import camtrap_dp, camtrapr, capthist, neon, oscr, plain
from strauss_scr.reading.dialects.files import Files, Tables

# Each gives the survey as plain tables, or None if the files are not its own. The first wins.
DIALECTS: list[Callable[[Files], Tables | None]] = [
    camtrap_dp.read,
    capthist.read,
    oscr.read,
    neon.read,
    camtrapr.read,
    plain.read,
]


def read_tables(files: Files) -> Tables:
    tables = next(tables for read in DIALECTS if (tables := read(files)))
    if tables.effort is None:
        tables = tables._replace(effort=files.effort())
    elif files.options.effort and tables.effort.source.startswith(str(files.captures)):
        files.messages.refuse(f"{files.captures}: has its own effort, so leave out --effort.")
    files.note_unread()
    return tables
