"""Conditions such as sex=F, age=adult,subadult or mass>=20."""

import operator
import re
from typing import NamedTuple

from strauss_scr.errors import InputError
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.decoding import tidy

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


def parse_condition(flag: str, text: str) -> Condition:
    if not (match := _CONDITION.fullmatch(tidy(text))):
        raise InputError(f"{flag} {text}: write it as sex=F, age!=young or 'mass>=20'.")
    condition = Condition(*match.groups())
    if condition.compares and not cells.is_number(condition.wanted):
        raise InputError(f"{flag} {text}: {condition.wanted!r} is not a number.")
    return condition
