"""What a survey shows, with no model, of whether its traps hold one animal."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import pdtr

from strauss_scr.survey.notes import Caution
from strauss_scr.survey.trapping import Survey

RARE = 0.01


def sharing_pairs(captures: NDArray[np.int64]) -> int:
    """The pairs of animals that were at one trap on one occasion."""
    animal, occasion, trap = captures.T
    place = occasion * (trap.max(initial=0) + 1) + trap
    animals = animal.max(initial=0) + 1
    loads = np.unique(np.unique(place * animals + animal) // animals, return_counts=True)[1]
    return int((loads * (loads - 1)).sum() // 2)


def pairs_by_chance(survey: Survey) -> float:
    """Find the mean number of pairs in one trap, if occasions were shuffled within each period."""
    animal, occasion, trap = survey.captures.T
    place = survey.period_of[occasion] * survey.n_traps + trap
    keys, own = np.unique(place * survey.n_animals + animal, return_counts=True)
    place = keys // max(survey.n_animals, 1)
    pairs = (np.bincount(place, own) ** 2 - np.bincount(place, own**2)) / 2
    return float((pairs / np.repeat(survey.occasions, survey.n_traps)[: len(pairs)]).sum())


def single_catch_note(*surveys: Survey) -> str | None:
    """A warning, if traps that are taken as multi-catch are shared far less than by chance."""
    if surveys[0].detector != "multi":
        return None
    seen = sum(sharing_pairs(survey.captures) for survey in surveys)
    chance = sum(map(pairs_by_chance, surveys))
    if seen >= 0.75 * chance or pdtr(seen, chance) >= RARE:  # the Poisson's lower tail
        return None
    return Caution(
        f"the traps look single-catch: {seen:,} pairs of animals shared one on an "
        f"occasion, where {chance:,.0f} would by chance. Taken as multi-catch, they can fake "
        "avoidance. Give --detector single."
    )
