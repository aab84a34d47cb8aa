"""The names of individuals in camera records: numbered within each species, or not known."""

from dataclasses import replace

from strauss_scr.reading.messages import Messages, counted
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.table import Table


def unidentified_aside(table: Table, noun: str, messages: Messages) -> Table:
    blank = map(cells.is_missing, table.column("animal"))
    if lines := frozenset(row.line for row in table.where(blank).rows):
        messages.note(f"{table.source}: of no known individual: {counted(len(lines), noun)}.")
    return replace(table, aside=lines)


def named_apart(table: Table, heading: str, messages: Messages) -> Table:
    """Add the species to each individual's name, if two species share one."""
    if (column := table.find(heading)) is None:
        return table
    pairs = list(zip(table.cells_at(column), table.column("animal"), strict=True))
    known = {pair for pair in pairs if not cells.is_missing(pair[1])}
    if len({animal for _, animal in known}) == len(known):
        return table
    messages.note(f"{table.source}: species share names of individuals, so these are told apart.")
    names = [" ".join(pair) if pair in known else pair[1] for pair in pairs]
    return table.spend("animal").with_column("animal", names)
