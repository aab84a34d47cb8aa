"""Keeping the animals whose covariates meet conditions such as sex=F."""

import operator
import re
from collections.abc import Callable
from shlex import quote

from strauss_scr.errors import InputError
from strauss_scr.reading.columns.of_animals import earliest
from strauss_scr.reading.findings import Findings, counted, listing
from strauss_scr.reading.surveys.histories import Capture
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.decoding import tidy
from strauss_scr.reading.tables.headings import key
from strauss_scr.reading.tables.table import Table

_CONDITION = re.compile(r"\s*(.+?)\s*(==|!=|<=|>=|=|<|>)\s*(.+?)\s*")
_ORDER = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def keep_where(
    captures: list[Capture], table: Table, conditions: list[str], findings: Findings
) -> list[Capture]:
    """All the captures of the animals that meet every condition."""
    for condition in conditions:
        if not (match := _CONDITION.fullmatch(tidy(condition))):
            raise InputError(f"--where {condition}: write it as sex=F, age!=young or 'mass>=20'.")
        name, relation, wanted = match.groups()
        values, changed = earliest(captures, _column(table, name))
        if changed:
            findings.note(
                f"Warning: {name} changes for {counted(len(changed), 'animal')} "
                f"({listing(changed, 5)}); the earliest value of each is used, and an animal that "
                f"is kept has all its captures. To keep rows, give --rows {quote(condition)}."
            )
        meets = _test(relation, wanted, condition)
        for cell, line in values.values():
            if relation in _ORDER and not cells.is_number(cell):
                findings.problem(table.source, line, f"{name} {cell!r} is not a number.")
        findings.stop_if_any()
        kept = {animal for animal, (cell, _) in values.items() if meets(cell)}
        if not kept:
            found = sorted({cell for cell, _ in values.values()}, key=cells.natural_key)
            raise InputError(
                f"{table.source}: no animal has {condition}. The values of {name} are "
                f"{listing(found) or 'all missing'}."
            )
        animals = len({capture.animal for capture in captures})
        unknown = f" {animals - len(values):,} of those left out have no {name}."
        findings.note(
            f"--where {condition} keeps {len(kept):,} of {counted(animals, 'animal')}."
            + unknown * (animals > len(values))
        )
        captures = [capture for capture in captures if capture.animal in kept]
    return captures


def _column(table: Table, name: str) -> int:
    """By its heading; without headings, secr calls the covariates V1, V2, ..."""
    columns = {heading: i for i, heading in enumerate(table.headings) if heading}
    if table.by_position:
        width = max((len(row.cells) for row in table.rows), default=0)
        further = range(max(table.columns.values()) + 1, width)
        columns |= {f"V{number}": i for number, i in enumerate(further, 1)}
    columns = {h: i for h, i in columns.items() if i not in table.columns.values()}
    for heading, column in columns.items():
        if key(heading) == key(name):
            return column
    raise InputError(
        f"{table.source}: has no animal covariate {name!r} for --where. "
        f"It has {listing(columns) or 'none'}."
    )


def _test(relation: str, wanted: str, condition: str) -> Callable[[str], bool]:
    if relation not in _ORDER:
        choices = [choice.strip() for choice in wanted.split(",")]
        return lambda cell: (
            any(cells.same(cell, choice) for choice in choices) != (relation == "!=")
        )
    bound = cells.number(wanted)
    if bound is None:
        raise InputError(f"--where {condition}: {wanted!r} is not a number.")
    return lambda cell: bool(_ORDER[relation](cells.number(cell) or 0.0, bound))
