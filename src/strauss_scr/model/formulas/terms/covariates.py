"""Columns of the captures, the traps and the table of occasions."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from strauss_scr.errors import InputError
from strauss_scr.model.formulas.terms.term import FormulaTerm, Over
from strauss_scr.survey.names import heading_for
from strauss_scr.survey.populations import animal_column
from strauss_scr.survey.trapping import Survey

TABLES: tuple[Over, ...] = ("occasion", "animal", "trap")


def headings(over: Over, surveys: Sequence[Survey]) -> list[str]:
    return list(dict.fromkeys(h for s in surveys for h in getattr(s, f"{over}_covariates")))


def term(name: str, over: Over) -> FormulaTerm:
    def values(survey: Survey) -> NDArray:
        if over == "animal":
            return animal_column(survey, name)
        columns = getattr(survey, f"{over}_covariates")
        heading = heading_for(name, columns)
        column = np.array([""]) if heading is None else np.asarray(columns[heading])
        if over == "trap":
            return np.atleast_2d(column.T)
        return np.broadcast_to(column, survey.n_occasions)[:, None]

    return FormulaTerm(over, values)


def find(name: str, surveys: Sequence[Survey]) -> FormulaTerm | None:
    tables = [over for over in TABLES if heading_for(name, headings(over, surveys))]
    # A column that parts the surveys is the occasions', and may linger in the other tables.
    if len(tables) > 1 and tables[0] != "occasion":
        raise InputError(f"Both the captures and the traps have a column {name!r}: rename one.")
    return term(name, tables[0]) if tables else None
