"""Keeping the animals whose covariates meet conditions such as sex=F."""

from shlex import quote

from strauss_scr.errors import InputError
from strauss_scr.reading.columns.of_animals import earliest
from strauss_scr.reading.messages import Messages, counted, listing
from strauss_scr.reading.surveys.histories import Capture
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.conditions import parse_condition
from strauss_scr.reading.tables.table import Table
from strauss_scr.survey.names import natural_key


def keep_where(
    captures: list[Capture],
    table: Table,
    conditions: list[str],
    one_of_several: bool,
    messages: Messages,
) -> list[Capture]:
    """All the captures of the animals that meet every condition.

    Only `one_of_several` populations may be left with none.
    """
    for condition in conditions:
        test = parse_condition("--where", condition)
        name = test.name
        if one_of_several and not captures:
            break
        values, changed = earliest(captures, _column(table, name))
        if changed:
            messages.warn(
                f"{name} changes for {counted(len(changed), 'animal')} "
                f"({listing(changed, 5)}); the earliest value of each is used, and an animal that "
                f"is kept has all its captures. To keep rows, give --rows {quote(condition)}."
            )
        for cell, line in values.values():
            if test.compares and not cells.is_number(cell):
                messages.problem(table.source, line, f"{name} {cell!r} is not a number.")
        messages.stop_if_any()
        kept = {animal for animal, (cell, _) in values.items() if test.holds(cell)}
        if not kept and not one_of_several:
            found = sorted({cell for cell, _ in values.values()}, key=natural_key)
            raise InputError(
                f"{table.source}: no animal has {condition}. The values of {name} are "
                f"{listing(found) or 'all missing'}."
            )
        animals = len({capture.animal for capture in captures})
        unknown = f" {animals - len(values):,} of those left out have no {name}."
        messages.note(
            f"--where {condition} keeps {len(kept):,} of {counted(animals, 'animal')}."
            + (unknown if animals > len(values) else "")
        )
        captures = [capture for capture in captures if capture.animal in kept]
    return captures


def _column(table: Table, name: str) -> int:
    column = table.find(name)
    if column is None or column in table.columns.values():
        raise InputError(
            f"{table.source}: has no animal covariate {name!r} for --where. It has "
            f"{listing(table.further()) or 'none'}. --rows takes any column of any table."
        )
    return column
