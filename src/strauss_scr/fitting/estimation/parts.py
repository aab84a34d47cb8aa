"""The optional terms of `estimate`'s model. A new one is a line in PARTS."""

from typing import NamedTuple

from strauss_scr.model.formulas import random_terms
from strauss_scr.model.optional import AVOIDANCE

LINKED = 1 / 4  # the prior mean of the chance that the terms for animals' capture share


class ModelPart(NamedTuple):
    name: str  # as in terms.csv
    words: str  # a statement that would be true of a survey that has it
    noun: str  # what a paper's methods would call it
    parameter: str = ""  # and the term that it adds to that parameter's formula
    term: str = ""
    chance: float | None = None  # its own prior probability, if it does not share that one
    scale: float = 1.0  # of its effects' prior SD, beside `--effect-sd`


def _effect(
    name: str, words: str, noun: str, scale: float = 0.5, chance: float | None = None
) -> ModelPart:
    parameter, term = name.split(":")
    return ModelPart(name, words, noun, parameter, term, chance, scale)


def _random(name: str, words: str, noun: str, chance: float | None = None) -> ModelPart:
    return ModelPart(name, words, noun, *random_terms.as_typed(name), chance)


AVOIDING = ModelPart(AVOIDANCE, "Animals keep apart", "avoidance", chance=1 / 2)
FULL_TRAPS = ModelPart(
    "sharing", "A trap catches less once it holds an animal", "occupied traps", chance=1 / 2
)
LONG_TAILS = ModelPart(
    "kappa",
    "Capture does not fall off with distance as a half-normal does",
    "a power other than 2 in the detection function",
)
DAYS = _effect(
    "lambda:t",
    "Some occasions are better for trapping than others",
    "occasion effects on detection",
)
PATCHES = _random(
    random_terms.PATCH,
    "Density varies in patches that no map explains",
    "unmapped patches of density",
    1 / 2,
)
FAMILIES = _random(
    random_terms.FAMILY, "Animals live in families or other tight groups", "family groups", 1 / 4
)
SPLITS = _random(
    random_terms.SPLIT,
    "Some animals that were recorded once are not new residents, as if names had been split",
    "split names",
    1 / 4,
)
PARTS = [
    _random(
        random_terms.BURSTS,
        "Records come in bursts, so that each is not a separate visit",
        "bursts of records",
        1 / 2,
    ),
    FULL_TRAPS,
    LONG_TAILS,
    _effect(
        "lambda:bk",
        "Animals return to a trap that has caught them, or shun it",
        "a response to the trap of capture",
        1,
    ),
    _effect(
        "lambda:b",
        "Animals that have been caught grow bolder or shyer of all traps",
        "a general response to capture",
        1,
    ),
    _effect(
        "lambda:sex", "The sexes differ in their rate of capture", "a sex effect on detection", 1
    ),
    _effect(
        "rho:sex", "The sexes differ in the size of their ranges", "a sex effect on range size"
    ),
    DAYS,
    _effect(
        "lambda:period",
        "The rate of capture differs between periods",
        "period effects on detection",
    ),
    _effect(
        "lambda:session",
        "The rate of capture differs between sessions",
        "session effects on detection",
    ),
    _effect(
        "rho:session",
        "The size of ranges differs between sessions",
        "session effects on range size",
    ),
    _random(
        random_terms.BOLDNESS,
        "Some animals are bolder than others",
        "hidden differences between animals in detection",
    ),
    _random(
        random_terms.RANGE_SIZE,
        "Some animals range further than others",
        "hidden differences between animals in range size",
    ),
    _random(random_terms.TRAP, "Some traps are better than others", "random trap effects", 1 / 3),
    _random(
        random_terms.MISREAD,
        "A few records lie far from the animal's others, as excursions or wrong names would",
        "records far from an animal's range",
    ),
    SPLITS,
    _effect(
        "survival:period",
        "Survival differs between intervals",
        "interval effects on survival",
        1,
        1 / 3,
    ),
    _effect(
        "recruitment:period",
        "Recruitment differs between intervals",
        "interval effects on recruitment",
        1,
        1 / 3,
    ),
    PATCHES,
    FAMILIES,
    AVOIDING,
]
