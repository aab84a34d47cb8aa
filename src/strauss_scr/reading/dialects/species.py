"""The names of individuals in camera records: numbered within each species, or not known."""

import operator
from dataclasses import replace

from strauss_scr.reading.messages import Messages, counted
from strauss_scr.reading.selecting.unnamed import is_nameless, of_other_species
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.table import Table


def with_blanks_unidentified(table: Table, noun: str, messages: Messages) -> Table:
    """Take a row with no name as unidentified, or set it aside if it is of another species."""
    blank = list(map(cells.is_missing, names := table.column("animal")))
    others = table.where(map(operator.and_, blank, of_other_species(table)))
    if others.rows:
        messages.note(f"{table.source}: of other species: {counted(len(others.rows), noun)}.")
    names = ["Unidentified" if own else name for own, name in zip(blank, names, strict=True)]
    return replace(table.with_values("animal", names), aside=frozenset(r.line for r in others.rows))


def named_apart(table: Table, heading: str, messages: Messages) -> Table:
    """Add the species to each individual's name, if two species share one."""
    if (column := table.find(heading)) is None:
        return table
    pairs = list(zip(table.cells_at(column), table.column("animal"), strict=True))
    known = {pair for pair in pairs if not is_nameless(pair[1])}
    if len({animal for _, animal in known}) == len(known):
        return table
    messages.note(f"{table.source}: species share names of individuals, so these are told apart.")
    names = [" ".join(pair) if pair in known else pair[1] for pair in pairs]
    return table.spend("animal").with_column("animal", names)
