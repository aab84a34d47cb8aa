"""oSCR's encounter and trap data in an R file: `edf`, and a `tdf` for each session."""

import re
from dataclasses import replace

from strauss_scr.errors import InputError
from strauss_scr.reading.dialects.files import Files, Tables
from strauss_scr.reading.messages import listing
from strauss_scr.reading.tables.finding import find_table
from strauss_scr.reading.tables.headings import CAPTURES, TRAPS, TableType
from strauss_scr.reading.tables.rows import Row
from strauss_scr.reading.tables.table import Table
from strauss_scr.survey.names import natural_key


def read(files: Files) -> Tables | None:
    source, options = files.source(files.captures), files.options
    if not source.objects or files.traps or options.capture_sheet or options.trap_sheet:
        return None

    def named(stem: str) -> list[str]:
        pattern = re.compile(rf"(\b|_){stem}(\b|_|\d)", re.I)
        found = list(filter(pattern.search, source.sheets))
        # oSCR takes a list's members by position, whatever their names.
        return sorted(found, key=lambda name: natural_key(name.rpartition("$")[0] or name))

    def tables(names: list[str], kind: TableType) -> list[Table]:
        source.used.update(names)
        return [find_table(source.sheets[name], kind, files.messages) for name in names]

    if not (named("edf") and named("tdf")):
        return None
    captures = _stacked(tables(named("edf"), CAPTURES), f"{source.path}, {listing(named('edf'))}")
    traps = tables(named("tdf"), TRAPS)
    labels = [name.rpartition("$")[2] for name in named("tdf")]
    if "session" in captures.columns and set(labels) == set(captures.column("session")):
        captures = replace(captures, session_times=dict.fromkeys(labels))
    return Tables(captures, files.by_session(captures, traps))


def _stacked(parts: list[Table], source: str) -> Table:
    """Join edf1, edf2 and so on into one table, whose lines run on through them."""
    if len(parts) == 1:
        return parts[0]
    sessions = [
        set(part.column("session")) if "session" in part.columns else {""} for part in parts
    ]
    alike = all(part.headings == parts[0].headings for part in parts)
    if not alike or len(set().union(*sessions)) < sum(map(len, sessions)):
        raise InputError(
            f"{source}: these are not separate sessions under the same headings. Name the "
            "captures with --capture-sheet, and their traps with --trap-sheet."
        )
    rows = [row.cells for part in parts for row in part.rows]
    return replace(parts[0], source=source, rows=[Row(*pair) for pair in enumerate(rows, 1)])
