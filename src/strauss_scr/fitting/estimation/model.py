"""`estimate`'s model: what the user states, and every optional term that the survey could show."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

from strauss_scr.errors import InputError
from strauss_scr.fitting.estimation.parts import (
    AVOIDING,
    DAYS,
    FAMILIES,
    FULL_TRAPS,
    LINKED,
    LONG_TAILS,
    PARTS,
    PATCHES,
    SPLITS,
    ModelPart,
)
from strauss_scr.fitting.options import FitOptions
from strauss_scr.model.formulas.design import Effect
from strauss_scr.model.formulas.parsing import parse_formulas
from strauss_scr.model.formulas.random_terms import FAMILY, RANGE_SIZE
from strauss_scr.model.formulas.terms.individual import score_of
from strauss_scr.model.optional import OptionalTerm
from strauss_scr.model.specification import Specification
from strauss_scr.strauss import crowding
from strauss_scr.survey.populations import Population, surveys_of

MOST_DAYS = 12  # in a period. Each adds to the cost, and with more they hardly matter to n


def open_parts(populations: Sequence[Population], options: FitOptions) -> list[ModelPart]:
    """List the parts that the user left open, and that the survey's design and columns allow."""
    stated, _ = options.specification(populations)
    days = max(max(survey.occasions) for survey in surveys_of(populations).values())
    parts: list[ModelPart] = []
    for part in PARTS:
        if _is_open(part, options, stated, days):
            try:
                if part.parameter:
                    _with_formulas(options, [*parts, part]).specification(populations, stated=False)
            except InputError:  # such as a term for sex, where no column has it
                continue
            parts.append(part)
    return parts


def _is_open(part: ModelPart, options: FitOptions, stated: Specification, days: int) -> bool:
    if part == FULL_TRAPS:
        decided = "multi_catch" in options.model_fields_set or options.sharing is not None
        return stated.detector == "multi" and not (decided or options.detector)
    if part == LONG_TAILS:  # a search's cells are too coarse for the peak of a small kappa
        return "detection" not in options.model_fields_set and not stated.kind.dimensions
    if part == AVOIDING:
        tabled = stated.dynamics or options.method_for("strauss") == "table"
        return bool(tabled and not options.model and FAMILY not in stated.design.random)
    if part.name == RANGE_SIZE and stated.design.fixes:  # which is then there for certain
        return False
    if part == SPLITS and options.method_for(options.model or "strauss") != "table":
        return False
    if part in (PATCHES, FAMILIES) and options.covariate and options.covariate_model == "direct":
        return False
    if (part == FAMILIES and options.model == "strauss") or (part == DAYS and days > MOST_DAYS):
        return False
    needs_recaptures = part.term in ("b", "bk") or part.name == "misread"
    return part.parameter not in parse_formulas(options.formula) and (
        days > 1 or not needs_recaptures
    )


def specification_with(
    parts: Collection[ModelPart], populations: Sequence[Population], options: FitOptions
) -> Specification:
    """State the model that has these as its optional terms. Its maps and limits wait."""
    spec, _ = _with_formulas(options, parts).specification(populations, stated=False)
    by_name = {part.name: part for part in parts}

    def part_of(effect: Effect) -> ModelPart | None:
        return by_name.get(f"{effect.parameter}:{effect.codings[0].factor.label}")

    effects = [
        e._replace(scale=own.scale, compensated=e.name == RANGE_SIZE and not spec.kind.dimensions)
        if (own := part_of(e))
        else e
        for e in spec.design.effects
    ]
    # The sampler sums out the hidden scores, which must come first, and lambda's before rho's.
    traits = sorted(
        spec.design.traits, key=lambda t: (not t.equal, t.variable != score_of("lambda"))
    )
    strengths = ["a:" + spec.design.group("a", population) for population in populations]
    optional = [
        OptionalTerm(
            part.name,
            part.chance or LINKED,
            tuple(dict.fromkeys(name.removesuffix(":") for name in strengths))
            if part == AVOIDING
            else tuple(e.name for e in effects if part_of(e) == part) or (part.name,),
            part.chance is None,
        )
        for part in parts
    ]
    model = "strauss" if AVOIDING in parts else options.model or "independence"
    tabled = options.method_for(model) == "table"
    return replace(
        spec,
        model=model,
        priors=replace(spec.priors, most_neighbours=_most_neighbours(options) if tabled else None),
        design=replace(
            spec.design, effects=tuple(effects), traits=tuple(traits), optional=tuple(optional)
        ),
    )


def _most_neighbours(options: FitOptions) -> float:
    """Let b reach the points' mean spacing, or any given range, short of packing them solid."""
    solid = crowding.LIMIT / crowding.crowding(options.max_strength, 1, 1, math.pi)
    return solid if options.ranges else min(math.pi, solid)


def _with_formulas(options: FitOptions, parts: Collection[ModelPart]) -> FitOptions:
    """Write the options with which `fit` would have all of these parts for certain."""
    terms: dict[str, list[str]] = {}
    for part in (part for part in parts if part.parameter):
        terms.setdefault(part.parameter, []).append(part.term)
    formulas = [f"{parameter} ~ {' + '.join(own)}" for parameter, own in terms.items()]
    changes: dict = {"formula": [*options.formula, *formulas]}
    if FULL_TRAPS in parts:
        changes["sharing"] = "estimate"
    if LONG_TAILS in parts:
        changes["detection"] = "generalised-normal"
    return options.model_copy(update=changes)
