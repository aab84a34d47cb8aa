"""The further columns of the captures, as properties of the animals."""

from typing import NamedTuple

from numpy.typing import NDArray

from strauss_scr.reading.columns.values import as_values, note_kept
from strauss_scr.reading.messages import Messages, counted, listing
from strauss_scr.reading.surveys.histories import Capture
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.table import Table


class Earliest(NamedTuple):
    values: dict[str, tuple[str, int]]  # by animal: the cell and its line
    changed: list[str]  # the animals that have another value later


def earliest(captures: list[Capture], column: int) -> Earliest:
    """Each animal's first recorded value."""
    values: dict[str, tuple[str, int]] = {}
    changed = {}
    for capture in sorted(captures, key=lambda capture: capture.occasion):
        line, row = capture.record.row
        if column < len(row) and not cells.is_missing(row[column]):
            first, _ = values.setdefault(capture.animal, (row[column], line))
            if capture.animal not in changed and not cells.same(first, row[column]):
                changed[capture.animal] = line
    return Earliest(values, list(changed))


def animal_covariates(
    captures: list[Capture], table: Table, decimal: str | None, messages: Messages
) -> dict[str, NDArray]:
    """Read each animal's covariates, in the order of the animals' first rows."""
    animals = list(dict.fromkeys(capture.animal for capture in captures))
    covariates, changing = {}, []
    for name, column in table.further().items():
        values, changed = earliest(captures, column)
        texts = [values[animal][0] if animal in values else "" for animal in animals]
        covariates[name] = as_values(texts, name, table, decimal, messages)
        if changed:
            changing.append(f"{name} ({counted(len(changed), 'animal')})")
    note_kept(table.source, covariates, messages)
    if changing:
        messages.note(
            "These columns change within animals, and each animal's earliest value is kept: "
            f"{listing(changing, 100)}."
        )
    return covariates
