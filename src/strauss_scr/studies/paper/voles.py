"""The adult female field voles of Ergon & Lambin (2013), read from R's `dput` text."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from strauss_scr.errors import InputError
from strauss_scr.survey.trapping import NOT_REMOVED, Survey

Grouping = Literal["periods", "dealt", "pooled"]
NOT_CAUGHT = 1  # any other entry of H is a trap's row in X, plus 1
ADULT_FEMALE = 1
EVENING = 1


def read_voles(path: str | Path, *, deaths: bool = False, grouping: Grouping = "periods") -> Survey:
    """The paper's survey: 118 females, 192 traps and periods of 3, 5, 4 and 5 occasions.

    Two females died in traps. The paper ignores that; `deaths` makes them removals.
    `grouping` keeps the periods of the fieldwork, or deals the occasions into as many groups
    in turn (1, 5, 9, ... go together), or pools them into one period.
    """
    if deaths and grouping == "dealt":
        raise InputError("Dealt occasions are out of time order, so they cannot have removals.")
    text = Path(path).read_text(encoding="ascii", errors="replace")
    return _survey(text, path, _array(text, "gr", path) == ADULT_FEMALE, deaths, grouping)


def _survey(
    text: str, path: str | Path, kept: NDArray[np.bool_], deaths: bool, grouping: Grouping
) -> Survey:
    exposed = _array(text, "J", path)  # (animals, periods): occasions until a death in a trap
    occasions = exposed.max(axis=0)
    slots = _array(text, "H", path)[kept]  # (animals, occasions with padding, periods)
    history = np.hstack([slots[:, :count, period] for period, count in enumerate(occasions)])
    removed = _deaths(exposed[kept], occasions) if deaths else NOT_REMOVED
    history, groups = _regroup(history, tuple(occasions), grouping)
    animal, occasion = np.nonzero(history != NOT_CAUGHT)
    captures = np.column_stack([animal, occasion, history[animal, occasion] - NOT_CAUGHT - 1])
    survey = Survey.from_arrays(_array(text, "X", path), groups, captures, removed=removed)
    return replace(survey, animal_names=tuple(np.array(_animal_names(text))[kept].tolist()))


def read_all_voles(path: str | Path) -> Survey:
    """Both sexes, with the deaths in traps, and whether each check was in the evening (`tod`)."""
    text = Path(path).read_text(encoding="ascii", errors="replace")
    survey = _survey(text, path, np.ones(len(_array(text, "gr", path)), bool), True, "periods")
    sex = np.where(_array(text, "gr", path) == ADULT_FEMALE, "F", "M")
    times = _array(text.replace("NA", "0"), "tod", path).reshape(survey.n_periods, -1, order="F")
    tod = np.where(times[times > 0] == EVENING, "evening", "morning")
    return replace(survey, animal_covariates={"sex": sex}, occasion_covariates={"tod": tod})


def _array(text: str, name: str, path: str | Path) -> NDArray[np.int64]:
    """The integer array `name = structure(c(...), .Dim = c(...))`, which R stores by column."""
    found = re.search(
        rf"\b{name} = structure\(c\(([\dL,\s]+)\)(?:,\s*\.Dim = c\((.*?)\))?", text, re.S
    )
    if not found:
        raise InputError(f"{path}: no array {name}, so this is not the vole data's dput text.")
    values, shape = ([int(word) for word in re.findall(r"\d+", part)] for part in found.groups(""))
    return np.reshape(values, shape or -1, order="F")


def _animal_names(text: str) -> list[str]:
    names = text.partition("gr = structure(")[2].partition(".Names = c(")[2].partition(")")[0]
    return re.findall(r'"(.*?)"', names)


def _deaths(exposed: NDArray[np.int64], occasions: NDArray[np.int64]) -> NDArray[np.int64]:
    """Find the occasions on which animals died.

    An animal's period ends early only if it died in a trap, on its last occasion there.
    """
    removed = np.full(len(exposed), NOT_REMOVED)
    animal, period = np.nonzero(exposed < occasions)
    starts = np.cumsum(occasions) - occasions
    removed[animal] = starts[period] + exposed[animal, period] - 1
    return removed


def _regroup(
    history: NDArray[np.int64], occasions: tuple[int, ...], grouping: Grouping
) -> tuple[NDArray[np.int64], tuple[int, ...]]:
    if grouping == "periods":
        return history, occasions
    if grouping == "pooled":
        return history, (sum(occasions),)
    if grouping == "dealt":
        hands = [history[:, first :: len(occasions)] for first in range(len(occasions))]
        return np.hstack(hands), tuple(hand.shape[1] for hand in hands)
    raise InputError(f"The grouping must be periods, dealt or pooled, not {grouping!r}.")
