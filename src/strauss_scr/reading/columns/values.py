"""A covariate's cells as numbers, or else as text."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from strauss_scr.reading.messages import Messages, listing
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.table import Table
from strauss_scr.survey.notes import column_warning
from strauss_scr.survey.trapping import Survey

_LEVELS = 50  # a column with more values than this holds remarks or names, not categories
_LONGEST = 200  # characters; in an array, every value takes the room of the longest


def as_values(
    texts: Sequence[str], name: str, table: Table, decimal: str | None, messages: Messages
) -> NDArray:
    """Read a column as floats, with NaN for what is missing, or else as text with ""."""
    filled = [text for text in dict.fromkeys(texts) if not cells.is_missing(text)]
    if all(map(cells.is_number, filled)):
        mark, doubtful = cells.decimal_mark(filled, table.separator in (";", None))
        if decimal or not doubtful:
            mark = {"point": ".", "comma": ",", None: mark}[decimal]
            numbers = {text: cells.number(text, mark) for text in filled}
            return np.array([numbers.get(text, np.nan) for text in texts], dtype=float)
        messages.note(
            f"{table.source}: {name} is kept as text, since {doubtful!r} could have a decimal mark "
            "or a thousands separator. For numbers, give --decimal point or comma."
        )
    elif len(filled) <= _LEVELS and (alike := cells.lookalikes(filled, cells.folded)):
        fault = f"has the values {listing(alike, 5)}, which count as different."
        messages.note(
            column_warning(name, table.source, fault + " If they are one, spell them alike.")
        )
    if any(len(text) > _LONGEST for text in filled):
        messages.note(f"{table.source}: values of {name} are cut to {_LONGEST} characters.")
    levels = {text: cells.name(text)[:_LONGEST] for text in filled}
    return np.array([levels.get(text, "") for text in texts], dtype=str)


def blank(like: NDArray, shape: tuple[int, ...]) -> NDArray:
    """An array of missing values, of the same type as another."""
    return np.full(shape, np.nan if like.dtype.kind == "f" else "", dtype=like.dtype)


def harmonised(surveys: list[Survey]) -> list[Survey]:
    """The surveys with the same columns of animals and traps, each all numbers or all text."""
    for field, size in (("animal_covariates", "n_animals"), ("trap_covariates", "n_traps")):
        tables = [getattr(survey, field) for survey in surveys]
        text: dict[str, bool] = {}
        for name, values in (column for table in tables for column in table.items()):
            text[name] = text.get(name, False) or values.dtype.kind == "U"
        for i, (survey, table) in enumerate(zip(surveys, tables, strict=True)):
            absent = np.full(getattr(survey, size), np.nan)
            columns = {name: table.get(name, absent) for name in text}
            columns |= {name: _as_text(columns[name]) for name in text if text[name]}
            surveys[i] = replace(survey, **{field: columns})  # type: ignore[arg-type]
    return surveys


def _as_text(values: NDArray) -> NDArray:
    if values.dtype.kind == "U":
        return values
    return np.where(np.isnan(values), "", np.char.mod("%.15g", values).astype(str))


def note_kept(source: str, names: Iterable[str], messages: Messages) -> None:
    if text := listing(names, 100):
        messages.note(
            f"{source}: these columns are kept as covariates, and used only if a formula, --by "
            f"or --where names them: {text}."
        )
