"""Populations: the animals of one survey, or one class of them, such as the females."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, product

import numpy as np
import shapely
from numpy.typing import NDArray

from strauss_scr.errors import InputError
from strauss_scr.survey.columns import as_labels, joined, levels_of
from strauss_scr.survey.names import heading_for
from strauss_scr.survey.notes import extended
from strauss_scr.survey.trapping import UNNAMED, Survey

MOST_POPULATIONS = 200
RECORD_KINDS = (*UNNAMED, "tagged", "left_flank_only", "right_flank_only", "collars", "fixes")
Surveys = Mapping[str, Survey]  # by a label such as session=2005; "" if there is only one


@dataclass(frozen=True, eq=False)
class Population:
    """Populations of one survey compete for its traps; those of different surveys never meet."""

    survey: Survey  # of all its populations
    site: str = ""  # the survey's label
    given: Mapping[str, str] = field(default_factory=dict)  # the class, such as {"sex": "F"}
    whole: Survey | None = None  # of all periods, if this is one period of an open population

    @property
    def label(self) -> str:
        return ",".join(filter(None, [self.site, *(f"{k}={v}" for k, v in self.given.items())]))

    @cached_property
    def _membership(self) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        possible, certain = np.ones((2, self.survey.n_animals), dtype=bool)
        for name, level in self.given.items():
            labels = as_labels(animal_column(self.survey, name))
            certain &= labels == level
            possible &= (labels == level) | (labels == "")
        return certain, possible

    @property
    def certain(self) -> int:
        """How many of the animals caught are known to belong."""
        return int(self._membership[0].sum())

    @cached_property
    def animals(self) -> NDArray[np.int64]:
        """Number the animals that belong to it, and then those that might."""
        certain, possible = self._membership
        return np.r_[np.flatnonzero(certain), np.flatnonzero(possible & ~certain)]

    @cached_property
    def candidates(self) -> Survey:
        """The survey of `animals`."""
        return self.survey.keeping(self.animals)

    @cached_property
    def members(self) -> Survey:
        """The survey of those that are known to belong."""
        return self.survey.keeping(self.animals[: self.certain])


def animal_column(survey: Survey, name: str) -> NDArray:
    """Get a column of the animals' covariates.

    A survey that lacks the column has it missing for every animal.
    """
    heading = heading_for(name, survey.animal_covariates)
    blank = np.full(survey.n_animals, "")
    return blank if heading is None else np.asarray(survey.animal_covariates[heading])


def split(surveys: Surveys, by: Sequence[str] = ()) -> list[Population]:
    """A population for each survey and each class of the `by` columns that describe animals."""
    of_surveys = [name for survey in surveys.values() for name in survey.occasion_covariates]
    of_animals = [name for survey in surveys.values() for name in survey.animal_covariates]
    classes = {}
    for name in by:
        if heading_for(name, of_surveys) or name.casefold() == "session":
            continue
        if heading_for(name, of_animals) is None:
            known = ", ".join(dict.fromkeys(of_animals)) or "none"
            raise InputError(f"--by {name}: the animals have no such column. They have: {known}.")
        classes[name] = levels_of(joined([animal_column(s, name) for s in surveys.values()]))
        if not classes[name]:
            raise InputError(f"--by {name}: it is missing for every animal.")
    if (count := len(surveys) * np.prod([*map(len, classes.values())])) > MOST_POPULATIONS:
        raise InputError(
            f"--by {','.join(by)} makes {count:,.0f} populations: the limit is {MOST_POPULATIONS}."
        )
    if len(surveys) > 1:
        surveys = {site: _numbered(s, site, k) for k, (site, s) in enumerate(surveys.items())}
    return [
        Population(survey, site, dict(zip(classes, levels, strict=True)))
        for site, survey in surveys.items()
        for levels in product(*classes.values())
    ]


def surveys_of(populations: Sequence[Population]) -> dict[str, Survey]:
    return {population.site: population.survey for population in populations}


def size_of(populations: Sequence[Population]) -> dict[str, int]:
    """Count the animals, captures, traps and occasions of all the populations.

    A trap that several surveys use counts once.
    """
    surveys = list(surveys_of(populations).values())
    traps = {
        (n, *at)
        for s in surveys
        for n, at in islice(
            zip(s.trap_names, s.traps.tolist(), strict=True), len(s.searched) or None
        )
    }
    return {
        "animals": sum(survey.n_animals for survey in surveys),
        "captures": sum(survey.n_captures for survey in surveys),
        "traps": len(traps),
        "occasions": sum(survey.n_occasions for survey in surveys),
        "periods": max(survey.n_periods for survey in surveys),
        "populations": len(populations),
    }


def record_counts(surveys: Iterable[Survey]) -> dict[str, int]:
    """Count the unnamed records, used or not, the names that are tags or of one side, and fixes."""
    counts = np.zeros(len(RECORD_KINDS), int)
    for survey in surveys:
        unnamed = np.add([*survey.unnamed_counts.values()], survey.left_out or 0)
        sides = (np.sum(survey.sides == side) for side in "LR")
        collars = (
            (len(survey.collars.names), len(survey.collars.days)) if survey.collars else (0, 0)
        )
        counts += [*unnamed, survey.n_animals * bool(survey.marking), *sides, *collars]
    return dict(zip(RECORD_KINDS, counts.tolist(), strict=True))


def said_once(notes: Mapping[str, Sequence[str]]) -> list[str]:
    """Merge the notes of several surveys. One that is not true of them all names its own."""
    labels: dict[str, list[str]] = {}
    for label, own in notes.items():
        for note in dict.fromkeys(own):
            labels.setdefault(note, []).append(label)
    return [
        note if len(some) == len(notes) else extended(note, f" [{'; '.join(some)}]")
        for note, some in labels.items()
    ]


def notes_of(surveys: Surveys) -> list[str]:
    return said_once({label: survey.notes for label, survey in surveys.items()})


def fullest(populations: Sequence[Population]) -> Survey:
    """The survey that best shows the animals' scale: that with the most recaptures."""
    surveys = surveys_of(populations).values()
    return max(
        surveys, key=lambda s: (s.recapture_spread > 0, s.n_captures - s.n_animals, len(s.unnamed))
    )


def _numbered(survey: Survey, site: str, number: int) -> Survey:
    """Add the formulas' `session` and `Session` to a survey's columns."""
    added = {"session": site.removeprefix("session="), "Session": float(number)}
    columns = {name: np.full(survey.n_occasions, value) for name, value in added.items()}
    return replace(survey, occasion_covariates=columns | dict(survey.occasion_covariates))


def individuals(populations: Sequence[Population]) -> int:
    """Count the animals, taking one name on the same ground as one animal in every session."""
    surveys = list(surveys_of(populations).values())
    grounds = [survey.rectangle(0.001) for survey in surveys]
    first = shapely.intersects(np.array(grounds)[:, None], grounds).argmax(axis=1)
    return len(
        {(at, name) for at, s in zip(first, surveys, strict=True) for name in s.animal_names}
    )
