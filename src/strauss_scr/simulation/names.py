"""What becomes of the names of a simulated survey's records."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from strauss_scr.errors import InputError
from strauss_scr.model.formulas.design import FLANKS
from strauss_scr.model.identity import BOTH_SIDES, RecordShares
from strauss_scr.model.parameters import Parameters
from strauss_scr.model.specification import Specification
from strauss_scr.survey.trapping import NOT_REMOVED, SIGHTING, Survey, first_tagged

WHOLE, LEFT, RIGHT, FIRST_SPLIT = range(4)  # the names that one animal may have


def lose_names(
    survey: Survey,
    marking: tuple[int, ...],
    spec: Specification,
    truth: Parameters,
    rng: np.random.Generator,
) -> tuple[Survey, NDArray[np.int64]]:
    """Take a survey that names the animal at every visit, and record it as a field team would.

    An animal's further names are its own with -L, -R, or -2, -3 and so on. Also returns the
    capture that each record was, with the unnamed last.
    """
    shares = RecordShares.of(spec.design, truth.effects)
    if not all(0 <= share <= 1 for share in (*shares, truth.effects.get(BOTH_SIDES, 0))):
        raise InputError("The shares of the kinds of record must each be from 0 to 1.")
    (animal, occasion, trap), count = survey.captures.T, survey.n_captures
    marked = (rng.random(survey.n_animals) < shares.marked)[animal]
    in_hand = occasion == survey.removed[animal]
    if marking:
        marked = occasion >= first_tagged(survey.captures, marking)[animal]
        in_hand |= np.not_equal(marking, SIGHTING)[occasion]
    unidentified, unread, split = rng.random((3, count)) < np.array(shares)[[0, 1, 3], None]
    kind = np.select([in_hand, unidentified, ~marked, unread], [-1, 0, 2, 1], -1)
    split &= (kind < 0) & ~in_hand

    side, which = rng.integers(LEFT, RIGHT + 1, count), np.full(count, WHOLE)
    if FLANKS in spec.design.records:
        side[in_hand | (rng.random(count) < truth.effects.get(BOTH_SIDES, 0))] = WHOLE
        linked = animal[(kind < 0) & ~split & (side == WHOLE)]
        which = np.where(np.isin(animal, linked), WHOLE, side)
    side = np.where(split, side, which)
    which = np.where(split, FIRST_SPLIT + np.arange(count), which)

    rows = np.column_stack([kind, np.where(kind < 0, [animal, which], 0).T, occasion, trap])
    order = np.lexsort(rows.T[::-1])
    if spec.kind.form == "proximity":
        order = np.unique(rows, axis=0, return_index=True)[1]
    named, others = order[kind[order] < 0], order[kind[order] >= 0]
    _, first, number = np.unique(rows[named, 1:3], axis=0, return_index=True, return_inverse=True)
    owner, which, side = (x[named[first]] for x in (animal, which, side))
    repeat = np.arange(len(owner)) - owner.searchsorted(owner) + 2
    names = (
        survey.animal_names[i] + (("", "-L", "-R")[own] if own < FIRST_SPLIT else f"-{k}")
        for i, own, k in zip(owner, which, repeat, strict=True)
    )
    return replace(
        survey,
        captures=np.column_stack([number, occasion[named], trap[named]]),
        marking=marking,
        unnamed=np.column_stack([kind, occasion, trap])[others],
        animal_names=tuple(names),
        removed=np.where(which == WHOLE, survey.removed[owner], NOT_REMOVED),
        sides=np.array(["", "L", "R"])[side if FLANKS in spec.design.records else side[:0]],
        animal_covariates={name: x[owner] for name, x in survey.animal_covariates.items()},
    ), np.r_[named, others]


def rows_of(survey: Survey) -> NDArray[np.int64]:
    """Find the animal behind each name of a simulated survey, numbered from 0."""
    return np.array([name.partition("-")[0] for name in survey.animal_names], np.int64) - 1
