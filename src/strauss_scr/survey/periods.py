"""The primary periods of an open population, each as a closed survey."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from strauss_scr.survey.populations import Population
from strauss_scr.survey.trapping import NOT_REMOVED, Survey


def periods_seen(survey: Survey) -> NDArray[np.bool_]:
    """Mark the periods in which each animal was caught, (m, periods)."""
    seen = np.zeros((survey.n_animals, survey.n_periods), bool)
    seen[survey.captures[:, 0], survey.period_of[survey.captures[:, 1]]] = True
    return seen


def known_alive(survey: Survey) -> NDArray[np.bool_]:
    """Mark each animal's periods from its first capture to its last."""
    seen = periods_seen(survey)
    return (seen.cumsum(axis=1) > 0) & (seen[:, ::-1].cumsum(axis=1)[:, ::-1] > 0)


def first_occasions(survey: Survey) -> NDArray[np.int64]:
    return np.cumsum((0, *survey.occasions[:-1]))


def period_populations(survey: Survey) -> list[Population]:
    return [
        Population(in_period(survey, t), f"period={t + 1}", whole=survey)
        for t in range(survey.n_periods)
    ]


def in_period(survey: Survey, t: int) -> Survey:
    """Cut out one period, with every trap. Its animals keep their order."""
    first, count = first_occasions(survey)[t], survey.occasions[t]
    span = slice(first, first + count)

    def within(occasions: NDArray) -> NDArray[np.bool_]:
        return (first <= occasions) & (occasions < first + count)

    captures = survey.captures[within(survey.captures[:, 1])] - (0, first, 0)
    animals, captures[:, 0] = np.unique(captures[:, 0], return_inverse=True)
    removed = survey.removed[animals]
    by_occasion = {name: np.asarray(x)[span] for name, x in survey.occasion_covariates.items()}
    return replace(
        survey,
        occasions=(count,),
        intervals=(),
        effort=survey.effort[:, span],
        captures=captures,
        removed=np.where(within(removed), removed - first, NOT_REMOVED),
        animal_names=tuple(survey.animal_names[i] for i in animals),
        occupants=survey.occupants[within(survey.occupants[:, 0])] - (first, 0),
        unnamed=survey.unnamed[within(survey.unnamed[:, 1])] - (0, first, 0),
        sides=survey.sides[animals] if len(survey.sides) else survey.sides,
        collars=survey.collars and survey.collars.where(survey.collars.periods == t),
        animal_covariates={k: np.asarray(x)[animals] for k, x in survey.animal_covariates.items()},
        trap_covariates={
            name: x if np.ndim(x) == 1 else x[:, span] for name, x in survey.trap_covariates.items()
        },
        occasion_covariates=by_occasion | {"period": np.full(count, str(t + 1))},
    )
