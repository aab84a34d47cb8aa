"""Whether a survey holds enough to estimate anything."""

import numpy as np

from strauss_scr.errors import InputError
from strauss_scr.survey.trapping import Survey


def animals_that_moved(survey: Survey) -> int:
    """How many animals were caught in two places or more."""
    animal, _, trap = survey.captures.T
    visits = np.unique(np.column_stack([animal, survey.traps[trap]]), axis=0)
    return int((np.bincount(visits[:, 0].astype(int)) > 1).sum())


def require_estimable(survey: Survey) -> None:
    """Raise InputError, saying what cannot be estimated, unless some animal moved between traps."""
    if not survey.n_captures:
        raise InputError(
            "The survey has no captures, so neither detection (rho, lambda) nor the population "
            "size and density can be estimated."
        )
    if not animals_that_moved(survey):
        raise InputError(
            "No animal was caught in two places, so the detection scale rho cannot be estimated, "
            "nor, without it, the population size and density. More occasions or closer traps "
            "would give recaptures in different places."
        )
