"""Conditions such as sex=F, age=adult,subadult or mass>=20."""

import operator
import re
from typing import NamedTuple

from strauss_scr.errors import InputError
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.decoding import tidy
from strauss_scr.reading.tables.table import Table

_CONDITION = re.compile(r"\s*(.+?)\s*(==|!=|<=|>=|=|<|>)\s*(.+?)\s*")
_ORDER = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class Condition(NamedTuple):
    name: str
    relation: str
    wanted: str

    @property
    def compares(self) -> bool:
        """Tell whether the condition compares numbers."""
        return self.relation in _ORDER

    def holds(self, cell: str) -> bool:
        """Tell whether a cell meets the condition. The value NA stands for any missing one."""
        if self.compares:
            value = cells.number(cell)
            return value is not None and _ORDER[self.relation](
                value, cells.number(self.wanted) or 0
            )
        choices = [self.wanted, *(choice.strip() for choice in self.wanted.split(","))]
        cell = "NA" if cells.is_missing(cell) else cells.name(cell)
        return any(cells.same(cell, choice) for choice in choices) != (self.relation == "!=")

    def may_hold(self, cell: str) -> bool:
        """Allow for a word where a number is compared, which is a fault that the user must see."""
        return self.holds(cell) or (
            self.compares and not (cells.is_number(cell) or cells.is_missing(cell))
        )


def parse_condition(flag: str, text: str) -> Condition:
    if not (match := _CONDITION.fullmatch(tidy(text))):
        raise InputError(f"{flag} {text}: write it as sex=F, age!=young or 'mass>=20'.")
    condition = Condition(*match.groups())
    if condition.compares and not cells.is_number(condition.wanted):
        raise InputError(f"{flag} {text}: {condition.wanted!r} is not a number.")
    return condition


def left_out(table: Table, options: ReadOptions) -> set[int]:
    """List the lines that --rows or --session will leave out, by this table's own columns."""
    tests = [
        (table.find(own.name), own.may_hold)
        for own in (parse_condition("--rows", text) for text in options.rows)
    ]
    if options.session and options.session != ("all",):
        column = table.columns.get(
            "session" if "animal" in table.columns else "", table.columns.get("period")
        )
        tests.append(
            (column, lambda cell: cells.is_missing(cell) or cells.name(cell) in options.session)
        )
    lines = set()
    for column, holds in tests:
        values = [] if column is None else table.cells_at(column)
        failing = {value for value in set(values) if not holds(value)}
        lines |= {
            row.line for row, value in zip(table.rows, values, strict=False) if value in failing
        }
    return lines
