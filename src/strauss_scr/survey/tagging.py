"""A mark-resight survey with tags, as one survey: the marking occasions, and then the others."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag

from strauss_scr.survey.columns import as_labels, is_missing, is_text
from strauss_scr.survey.trapping import NOT_REMOVED, SIGHTING, Columns, Survey

MARKING = "marking"  # a column of the occasions, by which tagging has a lambda of its own


def marked_on(survey: Survey, marking: tuple[int, ...]) -> Survey:
    """Say which of a survey's occasions gave tags, as `Survey.marking` does."""
    column = {MARKING: np.not_equal(marking, SIGHTING).astype(float)}
    return replace(
        survey, marking=marking, occasion_covariates={**survey.occasion_covariates, **column}
    )


def first_sightings(sightings: Survey, tagging: Survey) -> NDArray[np.int64]:
    """Find, for each marking occasion, the first sighting occasion on which its catch had tags.

    Unless both surveys have dates, all marking comes first.
    """
    if not all("date" in own.occasion_covariates for own in (sightings, tagging)):
        return np.zeros(tagging.n_occasions, np.int64)
    starts, tagged = (
        own.occasion_covariates["date"].astype("M8[s]") for own in (sightings, tagging)
    )
    length = starts[1] - starts[0] if len(starts) > 1 else np.timedelta64(1, "D")
    return np.searchsorted(starts + length, tagged, "right")


def with_tagging(sightings: Survey, tagging: Survey) -> Survey:
    """Join the two, which have one period each. Every animal that was sighted must have a tag."""
    days, traps = tagging.n_occasions, tagging.n_traps
    number = np.array([*map(tagging.animal_names.index, sightings.animal_names)], np.int64)
    resightings = sightings.captures + np.array([0, days, traps])
    resightings[:, 0] = number[sightings.captures[:, 0]]
    removed, died = tagging.removed.copy(), sightings.removed != NOT_REMOVED
    removed[number[died]] = sightings.removed[died] + days
    joined = replace(
        sightings,
        traps=np.vstack([tagging.traps, sightings.traps]),
        occasions=(days + sightings.n_occasions,),
        effort=block_diag(tagging.effort, sightings.effort),
        captures=np.vstack([tagging.captures, resightings]),
        removed=removed,
        trap_names=tagging.trap_names + sightings.trap_names,
        animal_names=tagging.animal_names,
        occupants=sightings.occupants[:0],
        unnamed=sightings.unnamed + np.array([0, days, traps]),
        animal_covariates=_of_animals(sightings.animal_covariates, tagging, number),
        trap_covariates={
            name: _with_usual(x, [(traps, 0), (days, 0)][: np.ndim(x)])
            for name, x in sightings.trap_covariates.items()
        },
        occasion_covariates={
            name: _with_usual(x, [(days, 0)]) for name, x in sightings.occasion_covariates.items()
        },
    )
    marking = (days + first_sightings(sightings, tagging)).tolist()
    return marked_on(joined, (*marking, *[SIGHTING] * sightings.n_occasions))


def parted(survey: Survey) -> tuple[Survey, Survey]:
    """Give the sightings and the tagging apart, each with its own occasions, traps and animals."""

    def only(days: NDArray[np.bool_]) -> Survey:
        used = survey.effort[:, days].any(axis=1)

        def kept(rows: NDArray[np.int64]) -> NDArray[np.int64]:
            who, occasion, trap = rows[days[rows[:, 1]]].T
            return np.column_stack([who, days.cumsum()[occasion] - 1, used.cumsum()[trap] - 1])

        captures = kept(survey.captures)
        animals, captures[:, 0] = np.unique(captures[:, 0], return_inverse=True)
        removed = survey.removed[animals]
        dies_here = (removed != NOT_REMOVED) & days[removed]
        own = Survey.from_arrays(
            survey.traps[used],
            int(days.sum()),
            captures,
            effort=survey.effort[used][:, days],
            removed=np.where(dies_here, days.cumsum()[removed] - 1, NOT_REMOVED),
            detector=survey.detector,
        )
        return replace(
            own,
            trap_names=tuple(np.array(survey.trap_names)[used].tolist()),
            animal_names=tuple(survey.animal_names[i] for i in animals),
            animal_covariates={name: x[animals] for name, x in survey.animal_covariates.items()},
            unnamed=kept(survey.unnamed),
        )

    return only(survey.is_sighting), only(~survey.is_sighting)


def _of_animals(sighted: Columns, tagging: Survey, number: NDArray[np.int64]) -> Columns:
    """What was noted with the animal in hand comes first."""
    columns = dict(tagging.animal_covariates)
    for name, values in sighted.items():
        own = columns.get(name, np.full(tagging.n_animals, np.nan))
        if is_text(own) or is_text(values):
            own, values = as_labels(own).astype(object), as_labels(values)
        own = own.copy()
        own[number] = np.where(is_missing(own[number]), values, own[number])
        columns[name] = own.astype(str) if is_text(own) else own
    return columns


def _with_usual(values: NDArray, widths: list[tuple[int, int]]) -> NDArray:
    """Give the marking one known value of a column, which its own lambda then makes up for."""
    known = values[~is_missing(values)]
    usual = np.sort(known)[len(known) // 2] if len(known) else values.flat[0]
    return np.pad(values, widths, constant_values=usual)
