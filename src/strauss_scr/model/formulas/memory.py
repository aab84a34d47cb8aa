"""What each caught animal recalls of its captures, occasion by occasion."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from strauss_scr.model.formulas.design import Design
from strauss_scr.survey.trapping import Survey

Responses = dict[str, NDArray[np.bool_]]


def visited_traps(survey: Survey) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Each animal's distinct traps, (m, most), padded with -1; and each capture's place there."""
    animal, _, trap = survey.captures.T
    pairs, index = np.unique(animal * survey.n_traps + trap, return_inverse=True)
    owner = pairs // survey.n_traps
    place = np.arange(len(pairs)) - np.searchsorted(owner, owner)
    traps = np.full((survey.n_animals, place.max(initial=0) + 1), -1)
    traps[owner, place] = pairs % survey.n_traps
    return traps, place[index]


def responses_by_occasion(design: Design, survey: Survey) -> Iterator[Responses]:
    """Find each response's state as each occasion begins: (m, 1), or by `visited_traps`."""
    traps, place = visited_traps(survey)
    animal, occasion, _ = survey.captures.T
    state: Responses = {}
    for k, starts in enumerate(np.diff(survey.period_of, prepend=-1)):
        caught = np.zeros(traps.shape, dtype=bool)
        if starts:
            state = design.recall({}, caught)
        yield state
        caught = caught.copy()
        caught[animal[occasion == k], place[occasion == k]] = True
        state = design.recall(state, caught)


def responses_at_captures(design: Design, survey: Survey) -> Responses:
    """Find each response's state at each capture, (C,)."""
    found = {name: np.zeros(survey.n_captures, bool) for name in design.variables("response")}
    traps, place = visited_traps(survey)
    animal, occasion, _ = survey.captures.T
    for k, state in enumerate(responses_by_occasion(design, survey) if found else ()):
        now = occasion == k
        for name, values in state.items():
            found[name][now] = np.broadcast_to(values, traps.shape)[animal[now], place[now]]
    return found
