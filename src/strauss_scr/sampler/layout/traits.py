"""Numbering the combinations of traits that an animal could have."""

import math

import numpy as np
from numpy.typing import NDArray

from strauss_scr.errors import InputError
from strauss_scr.kernels.observation.histories import TraitCodes
from strauss_scr.model.formulas.design import Design
from strauss_scr.sampler.layout.numbering import offsets
from strauss_scr.survey.columns import as_labels
from strauss_scr.survey.trapping import Survey

MOST_COMBINATIONS = 100_000


def number_traits(design: Design, survey: Survey) -> tuple[TraitCodes, dict[str, NDArray]]:
    """Number every combination of levels, and then those of the animals that were measured.

    Also returns the value of each trait, by that number.
    """
    traits, known = design.traits, design.read(survey, "animal")
    sizes = np.array([len(trait.levels) for trait in traits], dtype=np.int64)
    seen = np.full((survey.n_animals + 1, len(traits)), -1)
    for t, trait in enumerate(traits):
        seen[:-1, t] = trait.level_of(known[trait.variable])
    measured = (seen >= 0) & np.array([bool(trait.cuts) for trait in traits], dtype=bool)
    if math.prod(sizes.tolist()) > MOST_COMBINATIONS:
        raise InputError(f"The formulas' traits make more than {MOST_COMBINATIONS:,} combinations.")

    blocks, strides = _combinations(sizes)
    levels, owners = [blocks], [np.full(len(blocks), -1)]
    base, stride, count = seen.clip(0) @ strides, (seen < 0) * strides, len(blocks)
    for history in np.flatnonzero(measured.any(axis=1)):
        unknown = seen[history] < 0
        blocks, own = _combinations(np.where(unknown, sizes, 1))
        levels.append(np.where(unknown, blocks, seen[history]))
        owners.append(np.full(len(blocks), history))
        base[history], stride[history], count = count, unknown * own, count + len(blocks)

    level, owner = np.concatenate(levels), np.concatenate(owners)
    values = {}
    for t, trait in enumerate(traits):
        exact = np.r_[as_labels(known[trait.variable]), [""]][owner]
        typical = np.array(trait.levels)[level[:, t]]
        values[trait.variable] = np.where(measured[owner, t], exact, typical)
    shares = {"first_share": offsets(sizes), "equal": [trait.equal for trait in traits]}
    return TraitCodes(base=base, stride=stride, level=level, **shares), values


def _combinations(sizes: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """List all of them, (count, traits), and how far apart those are that differ by one level."""
    strides = np.cumprod(np.r_[1, sizes])
    return np.arange(strides[-1])[:, None] // strides[:-1] % sizes, strides[:-1]
