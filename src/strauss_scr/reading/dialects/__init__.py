"""The forms that surveys are kept in. A new one is a file here, and a line in DIALECTS."""

from collections.abc import Callable

from strauss_scr.reading.dialects import (
    camtrap_dp,
    camtrapr,
    capthist,
    darwin_core,
    matrix,
    neon,
    oscr,
    plain,
    scrframe,
    search,
)
from strauss_scr.reading.dialects.files import Files, Tables
from strauss_scr.reading.dialects.unnamed_files import with_unnamed_files
from strauss_scr.reading.messages import listing
from strauss_scr.reading.tables.headings import key
from strauss_scr.reading.tables.table import Table

# Each gives the survey as plain tables, or None if the files are not its own. The first wins.
DIALECTS: list[Callable[[Files], Tables | None]] = [
    search.read,
    darwin_core.read,
    camtrap_dp.read,
    capthist.read,
    scrframe.read,
    oscr.read,
    neon.read,
    camtrapr.read,
    matrix.read,
    plain.read,
]


def read_tables(files: Files) -> Tables:
    tables = next(tables for read in DIALECTS if (tables := read(files)))
    if tables.effort is None:
        tables = tables._replace(effort=files.effort())
    elif files.options.effort and tables.effort.source.startswith(str(files.captures)):
        files.messages.refuse(f"{files.captures}: has its own effort, so leave out --effort.")
    tables = tables._replace(captures=with_unnamed_files(tables.captures, files))
    files.note_unread()
    return tables


def require_named_columns(tables: Tables, files: Files, fixes: Table | None = None) -> None:
    every = [tables.captures, *tables.of_traps, *filter(None, [fixes])]
    for role, heading in files.options.columns.items():
        having = [table for table in every if key(heading) in map(key, table.headings)]
        if heading.lower() == "none" or (role in ("flank", "status") and having):
            continue
        if not having:
            there = listing(dict.fromkeys(h for table in every for h in table.headings if h), 60)
            files.messages.refuse(
                f"--column {role}: no table has a column {heading!r}. There are {there}."
            )
        if not any(table.find(heading) in table.columns.values() for table in having):
            files.messages.refuse(f"--column {role}: {having[0].source} has no use for that role.")
