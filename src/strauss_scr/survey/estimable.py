"""Whether a survey holds enough to estimate anything."""

from collections.abc import Sequence

import numpy as np

from strauss_scr.errors import InputError
from strauss_scr.survey.notes import Caution
from strauss_scr.survey.populations import Population
from strauss_scr.survey.trapping import Survey

FEW = 5  # animals caught, below which a population's own density has a CV of about a half or more


def animals_that_moved(survey: Survey) -> int:
    """How many animals were caught in two places or more."""
    animal, _, trap = survey.captures.T
    visits = np.unique(np.column_stack([animal, survey.traps[trap]]), axis=0)
    return int((np.bincount(visits[:, 0].astype(int)) > 1).sum())


def sparse_populations(populations: Sequence[Population]) -> list[str]:
    """Warn if most of several populations are too small to have a density each."""
    sparse = sum(population.certain < FEW for population in populations)
    if sparse < 2 or 2 * sparse <= len(populations):
        return []
    return [
        Caution(
            f"in {sparse} of the {len(populations)} populations, fewer than {FEW} animals "
            "were caught. Their separate densities lean on the prior, though their total does not. "
            "For one density in all, give --formula 'density ~ 1'."
        )
    ]


def scale_from_prior(survey: Survey) -> list[str]:
    """Warn if unnamed records must stand in for recaptures."""
    if not len(survey.unnamed) or animals_that_moved(survey):
        return []
    return [
        Caution(
            "no named animal was recorded in two places, so the number of animals leans heavily on "
            "the prior of rho. Try other values of --rho-prior."
        )
    ]


def require_estimable(survey: Survey, scale_is_given: bool = False, collared: bool = False) -> None:
    """Raise InputError, saying what cannot be estimated, unless some animal moved between traps.

    Unnamed records can do without that, if a prior gives the scale. With collars, so can
    recaptures in one place.
    """
    if collared and (len(survey.unnamed) or survey.n_captures > survey.n_animals):
        return
    if scale_from_prior(survey):
        if scale_is_given:
            return
        raise InputError(
            "No named animal was recorded in two places, and unnamed records alone can hardly "
            "show the detection scale rho, or the number of animals. Give collars with "
            "--telemetry, or what other studies say of rho, as in --rho-prior 600,0.1."
        )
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
