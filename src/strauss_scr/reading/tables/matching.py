"""Testing the columns of traps' names against each other, where headings alone can mislead."""

from strauss_scr.reading.messages import Messages
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.guessing import suggested
from strauss_scr.reading.tables.headings import key
from strauss_scr.reading.tables.table import Table


def with_matching_names(
    captures: Table, traps: list[Table], options: ReadOptions, messages: Messages
) -> tuple[Table, list[Table]]:
    """If a capture's trap is not listed, take the one other column of either table that matches."""

    def is_open(table: Table) -> bool:
        named = options.columns.get("trap")
        return not (table.by_position or (named and key(named) in map(key, table.headings)))

    def moved(table: Table, column: int) -> Table:
        messages.note(
            f"{table.source}: the trap is taken to be column {table.headings[column]!r}, since "
            "only its names match the other table's."
        )
        return table.with_role("trap", column)

    if "trap" not in captures.columns:
        return captures, traps
    caught = _names(captures, captures.columns["trap"])
    listed = set().union(*(_names(table, table.columns.get("trap", 0)) for table in traps))
    if set(map(cells.near_key, caught)) <= set(map(cells.near_key, listed)):
        return captures, traps
    others = suggested(captures.headings, captures.rows, "trap") if is_open(captures) else []
    if len(found := [i for i in others if set() < _names(captures, i) <= listed]) == 1:
        return moved(captures, found[0]), traps
    if len(traps) > 1 or not is_open(table := traps[0]) or all(map(cells.is_number, caught)):
        return captures, traps  # numbers could match a covariate by chance
    found = [i for i in table.further().values() if _lists(table, i, caught)]
    return captures, [moved(table, found[0])] if len(found) == 1 else traps


def _lists(traps: Table, column: int, caught: set[str]) -> bool:
    names = _names(traps, column)
    return caught <= names and len(names) == len(traps.rows)


def _names(table: Table, column: int) -> set[str]:
    return {cells.name(cell) for cell in set(table.cells_at(column)) if not cells.is_missing(cell)}
