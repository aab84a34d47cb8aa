"""The captures of a survey whose traps fill, as kernels/varying/occupancy.py reads them."""

import math

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.lanes import aligned, floats
from strauss_scr.kernels.varying.occupancy import Recipe, Traffic
from strauss_scr.sampler.varying.layout import Layout, integers, offsets

DRAWS_PER_ROUND = 6  # the times say little of any parameter, so they need not all move each draw


def _all_captures(layout: Layout) -> NDArray[np.int64]:
    """Animal (-1 for an occupant), occasion and slot, in the order of `Traffic`."""
    survey = layout.problem.own.survey
    rows = np.vstack([survey.captures, np.insert(survey.occupants, 0, -1, axis=1)])
    rows[:, 2] = layout.slot_of[rows[:, 2]]
    return rows[np.lexsort(rows.T[[0, 2, 1]])] if layout.form == "occupied" else rows[:0]


def new_traffic(layout: Layout, rng: np.random.Generator) -> Traffic:
    survey, (animal, occasion, slot) = layout.survey, _all_captures(layout).T
    effort = layout.effort if layout.form == "occupied" else aligned(0, 0)
    times = floats(rng.uniform(0.01, 0.99, len(slot)))
    filled = aligned(*effort.shape, fill=1.0)
    np.minimum.at(filled, (occasion, slot), times)
    caught = np.bincount(occasion, minlength=survey.n_occasions)
    return Traffic(
        effort=effort,
        period=integers(survey.period_of),
        first_capture=offsets(caught),
        occasion=integers(occasion),
        slot=integers(slot),
        occupants=int((animal < 0).sum()),
        usual_effort=survey.usual_effort,
        per_draw=math.ceil(survey.n_occasions / DRAWS_PER_ROUND),
        times=times,
        filled=filled,
        open=aligned(*effort.shape),
        turn=integers([0]),
        pressure=aligned(effort.shape[1]),
        rates=aligned(caught.max(), effort.shape[1]),
    )


def recipe_for(layout: Layout) -> Recipe:
    if layout.form != "occupied":
        return Recipe(*[integers([])] * 3, *[integers([[]])] * 2)
    population, (animal, occasion, _) = layout.problem.own, _all_captures(layout).T
    number = np.full((population.survey.n_animals + 1, layout.survey.n_occasions), -1)
    number[animal, occasion] = np.arange(len(animal))
    number[-1] = -1
    capture = number[np.r_[population.animals, -1]]

    sets, days = np.nonzero(layout.sets.T)
    rows = np.r_[sets, layout.risk_of[layout.spell_at[capture >= 0]]]
    terms = np.r_[-1 - days, capture[capture >= 0]]
    return Recipe(
        base=integers(np.r_[np.full(layout.sets.shape[1], -1), layout.base_of]),
        first_term=offsets(np.bincount(rows, minlength=layout.risk_rows)),
        terms=integers(terms[np.argsort(rows, kind="stable")]),
        spell=integers(np.where(layout.spell_at < 0, -1, layout.place[layout.spell_at])),
        capture=integers(capture),
    )
