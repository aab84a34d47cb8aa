"""Which parts of the model a survey needs, from one fit of all of them together."""

import warnings
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from strauss_scr.errors import FitWarning, InputError
from strauss_scr.fitting.defaults import ChosenModel, Limits, choose_defaults
from strauss_scr.fitting.estimation.parts import (
    BURSTS,
    DAYS,
    FULL_TRAPS,
    LONG_TAILS,
    PARTS,
    ModelPart,
    is_stated,
    with_parts,
)
from strauss_scr.fitting.one_model import fit_model
from strauss_scr.fitting.options import FitOptions
from strauss_scr.model.formulas.random_terms import FAMILY, MISREAD, PATCH
from strauss_scr.sampler.draws.result import Fit
from strauss_scr.sampler.sampling import RunLength
from strauss_scr.seeds import derive
from strauss_scr.summaries import support
from strauss_scr.summaries.suspects import all_suspects
from strauss_scr.survey.populations import Population, surveys_of
from strauss_scr.survey.trapping import Survey

# The support that a part needs. Clumps widen the interval and hardly move it, so they need less.
KEPT, KEPT_CLUMPS = 1 / 2, 1 / 3
SURE = 0.95
MOST_DAYS = 12  # in a survey. Each adds to the cost, and with more they hardly matter to n
QUICK = RunLength(chains=2, draws=400, warmup=150, monitor=["n"], snapshots=30)
BRIEF = RunLength(chains=1, draws=400, warmup=100, monitor=["n"], snapshots=0)
Supports = dict[ModelPart, float]


class Judgement(NamedTuple):
    supports: Supports
    populations: list[Population]  # their counts are cut to "seen or not" if they have bursts
    ground: ChosenModel  # the domains and limits that served


def judge_parts(
    populations: Sequence[Population], options: FitOptions, cores: int | None
) -> Judgement:
    """Find the support of every part that the user left open, and that the survey could show."""
    surveys, found = list(surveys_of(populations).values()), {}
    if surveys[0].detector == "count":
        found[BURSTS] = support.of_bursts(surveys)
        if BURSTS in kept(found):
            seen = {site: seen_or_not(s) for site, s in surveys_of(populations).items()}
            populations = [replace(own, survey=seen[own.site]) for own in populations]
            surveys = list(seen.values())
    if surveys[0].detector == "multi" and not is_stated(FULL_TRAPS, options):
        # Where no trap could have been shared, the counts say nothing, and nor would a fit.
        found |= {FULL_TRAPS: own} if (own := support.of_full_traps(surveys)) != KEPT else {}
    tried = kept(found)
    base = with_parts(options, tried)
    base.specification(populations)  # so that a fault in the user's own options is theirs to see
    for part in _open_parts(surveys, options):
        if not _can_fit(populations, with_parts(options, [*tried, part])):
            continue
        if part == DAYS and (days := support.of_uneven_days(surveys)) < KEPT:
            found[DAYS] = days
        else:
            tried.append(part)

    limits = Limits(options.buffer, options.max_population, options.ranges, options.reach, 2)
    plain = base.specification(populations)[0]
    ground = choose_defaults(
        populations, base.grounds(populations), plain, limits, base.sampling(cores)
    )
    wide = quick_fit(populations, with_parts(options, tried), ground, cores)
    found |= {part: _support(part, wide, populations) for part in tried if part not in found}
    return Judgement(
        {part: found[part] for part in PARTS if part in found}, list(populations), ground
    )


def kept(supports: Supports) -> list[ModelPart]:
    return [
        part
        for part, own in supports.items()
        if own >= (KEPT_CLUMPS if part.sd in (PATCH, FAMILY) else KEPT)
    ]


def quick_fit(
    populations: Sequence[Population],
    options: FitOptions,
    ground: ChosenModel,
    cores: int | None,
    length: RunLength = QUICK,
) -> Fit:
    """Fit the independence model briefly, within the domains and limits of another model."""
    spec = options.specification(populations)[0]
    spec = replace(spec, priors=ground.spec.priors, covariates=ground.spec.covariates)
    areas = [replace(a, population=p) for a, p in zip(ground.study_areas, populations, strict=True)]
    sampling = replace(
        options.sampling(cores), length=length, seed=derive(options.seed, "quick"), checkpoints=None
    )
    with warnings.catch_warnings(action="ignore", category=FitWarning):
        return fit_model(areas, spec.under("independence"), sampling)


def seen_or_not(survey: Survey) -> Survey:
    return replace(survey, captures=np.unique(survey.captures, axis=0), detector="proximity")


def _open_parts(surveys: Collection[Survey], options: FitOptions) -> list[ModelPart]:
    days = max(survey.n_occasions for survey in surveys)
    direct = options.covariate and options.covariate_model == "direct"
    return [
        part
        for part in PARTS
        if part not in (BURSTS, FULL_TRAPS)
        and not is_stated(part, options)
        and not (part == DAYS and days > MOST_DAYS)
        and not (part.sd in (PATCH, FAMILY) and direct)
        and not (part.sd == FAMILY and options.model == "strauss")
    ]


def _can_fit(populations: Sequence[Population], options: FitOptions) -> bool:
    """Tell whether the survey has the columns, and the captures, that the formulas need."""
    try:
        options.specification(populations)
    except InputError:
        return False
    return True


def _support(part: ModelPart, wide: Fit, populations: Sequence[Population]) -> float:
    if part == LONG_TAILS:
        return support.of_long_tails(wide)
    if part.sd == MISREAD:
        # One sure mistake calls for it, however small a share of the captures that is.
        sure = [chance for chance in all_suspects(populations, wide).probability if chance > SURE]
        return max([support.of_random_term(wide, MISREAD), *sure])
    if part.sd:
        return support.of_random_term(wide, part.sd)
    effects = wide.design.of(part.parameter)
    return support.of_effects(wide, [e.name for e in effects if e.label.split("=")[0] == part.term])
