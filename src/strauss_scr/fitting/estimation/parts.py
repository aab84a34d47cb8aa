"""The parts of a model that `estimate` considers. A new one is a line in PARTS."""

from collections.abc import Collection
from typing import NamedTuple

from strauss_scr.fitting.options import FitOptions
from strauss_scr.model.formulas import random_terms
from strauss_scr.model.formulas.parsing import parse_formulas


class ModelPart(NamedTuple):
    name: str  # as in terms.csv
    words: str  # a statement that would be true of a survey that needs it
    parameter: str = ""  # and the term that it adds to that parameter's formula
    term: str = ""
    sd: str = ""  # its parameter in summary.csv, if it is a random term


def _effect(parameter: str, term: str, words: str) -> ModelPart:
    return ModelPart(f"{parameter}:{term}", words, parameter, term)


def _random(name: str, words: str) -> ModelPart:
    return ModelPart(name, words, *random_terms.as_typed(name), name)


BURSTS = ModelPart("bursts", "Records come in bursts, so that each is not a separate visit")
FULL_TRAPS = ModelPart("sharing", "A trap catches less once it holds an animal")
LONG_TAILS = ModelPart("kappa", "Capture does not fall off with distance as a half-normal does")
DAYS = _effect("lambda", "t", "Some occasions are better for trapping than others")
PATCHES = _random(random_terms.PATCH, "Density varies in patches that no map explains")
PARTS = [
    BURSTS,
    FULL_TRAPS,
    LONG_TAILS,
    _effect("lambda", "bk", "Animals return to a trap that has caught them, or shun it"),
    _effect("lambda", "b", "Animals that have been caught grow bolder or shyer of all traps"),
    _effect("lambda", "sex", "The sexes differ in their rate of capture"),
    _effect("rho", "sex", "The sexes differ in the size of their ranges"),
    DAYS,
    _effect("lambda", "period", "The rate of capture differs between periods"),
    _effect("lambda", "session", "The rate of capture differs between sessions"),
    _effect("rho", "session", "The size of ranges differs between sessions"),
    _random(random_terms.BOLDNESS, "Some animals are bolder than others"),
    _random(random_terms.RANGE_SIZE, "Some animals range further than others"),
    _random(random_terms.TRAP, "Some traps are better than others"),
    _random(random_terms.MISREAD, "A few captures were put down to the wrong animal"),
    PATCHES,
    _random(random_terms.FAMILY, "Animals live in families or other tight groups"),
]


def is_stated(part: ModelPart, options: FitOptions) -> bool:
    """Tell whether the user has already decided it."""
    if part == FULL_TRAPS:
        return "multi_catch" in options.model_fields_set or bool(
            options.detector or options.sharing is not None
        )
    if part == LONG_TAILS:
        return "detection" in options.model_fields_set
    return part.parameter in parse_formulas(options.formula)


def with_parts(options: FitOptions, parts: Collection[ModelPart]) -> FitOptions:
    """Write the options with which `fit` would fit these parts."""
    terms: dict[str, list[str]] = {}
    for part in (part for part in PARTS if part in parts and part.parameter):
        terms.setdefault(part.parameter, []).append(part.term)
    formulas = [f"{parameter} ~ {' + '.join(own)}" for parameter, own in terms.items()]
    changes: dict = {"formula": [*options.formula, *formulas]}
    if FULL_TRAPS in parts:
        changes["sharing"] = "estimate"
    if LONG_TAILS in parts:
        changes["detection"] = "exponential-power"
    return options.model_copy(update=changes)
