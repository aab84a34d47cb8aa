"""From a survey's files to one posterior, in which every doubtful term may be present or not."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from strauss_scr.fitting.adequacy import shortfalls
from strauss_scr.fitting.analysis import MAX_REFITS, Analysis, File, read_for_fitting
from strauss_scr.fitting.defaults import ChosenModel, Limits, choose_defaults
from strauss_scr.fitting.estimation.model import open_parts, specification_with
from strauss_scr.fitting.estimation.parts import AVOIDING, FULL_TRAPS, ModelPart
from strauss_scr.fitting.estimation.support import WITHOUT, terms_table
from strauss_scr.fitting.options import EstimateOptions
from strauss_scr.fitting.survey_run import SurveyRun
from strauss_scr.interruption import interruptible
from strauss_scr.model.choices import ESTIMATE
from strauss_scr.model.priors import POPULATION_LIMIT
from strauss_scr.model.specification import Specification
from strauss_scr.parallel import Progress
from strauss_scr.reading.options import validated
from strauss_scr.sampler.draws.result import Fit
from strauss_scr.sampler.draws.subsets import by_avoidance
from strauss_scr.sampler.sampling import RunLength
from strauss_scr.seeds import derive
from strauss_scr.survey.populations import Population
from strauss_scr.survey.sharing import single_catch_note

__all__ = ["WITHOUT", "estimate"]

PILOT_SEED = 0  # so that the domain and the priors do not change with the user's
HEADROOM, OPEN_HEADROOM = 10, 2  # N, over what the pilot's plain model needs
BUFFER_SCALES = 5  # more than for `fit`, since terms that the pilot lacks can widen the ranges
GROWTH = 4  # of N, if that proves too little
SHORT_SHARE, FEWEST_DRAWS, SHORT_WARM_UP = 0.04, 75, 150  # a run without one term


@interruptible()
def estimate(
    captures: File,
    traps: File | Sequence[File] | None = None,
    *,
    cores: int | None = None,
    progress: Progress | None = None,
    say: Callable[[str], None] = lambda message: None,
    **options: Any,
) -> Analysis:
    """Estimate the number of animals, with every term that the survey could show as optional.

    The options are those of `strauss-scr fit`, and any that is given is kept. The posterior is
    `fits["estimate"]`, and `terms` gives the support for each term.
    """
    given = validated(EstimateOptions, options)
    populations = read_for_fitting(captures, traps, given, say)
    (stated, notes), parts = given.specification(populations), open_parts(populations, given)
    run = SurveyRun(populations, given, cores, progress, say)
    ignores_full_traps = given.sharing is None and FULL_TRAPS not in parts
    run.note([single_catch_note(*run.surveys.values()) if ignores_full_traps else None, *notes])
    if AVOIDING not in parts and not given.model:
        run.note(
            [
                "Avoidance is left out, since it cannot be weighed with families, the direct "
                "covariate model or a method other than the table."
            ]
        )
    chosen = _with_scales(run, populations, specification_with(parts, populations, given), stated)
    chosen, fit = _sample(run, chosen)

    def without(part: ModelPart) -> Fit:
        rest = specification_with([other for other in parts if other != part], populations, given)
        spec = replace(rest, priors=chosen.spec.priors, covariates=chosen.spec.covariates)
        draws = max(round(SHORT_SHARE * fit.posterior["n"].size), FEWEST_DRAWS)
        seconds = SHORT_SHARE * 60 * given.max_minutes
        length = RunLength(1, draws, SHORT_WARM_UP, monitor=["n"], snapshots=0, seconds=seconds)
        seed = derive(given.seed, "without", part.name)
        sampling = replace(run.sampling, length=length, seed=seed, checkpoints=None)
        return run.fit(chosen, spec, sampling, shown=False)

    terms = terms_table(fit, parts, without, progress)
    settings, cautions = run.finish(chosen, [fit], shortfalls(fit, chosen.buffer, chosen.reach))
    settings["command"] = given.command([captures, traps])
    fits = by_avoidance(fit) | {ESTIMATE: fit}
    analysis = Analysis.of(run.surveys, chosen.spec.covariates, fits, settings, cautions)
    return replace(analysis, terms=terms)


def _with_scales(
    run: SurveyRun, populations: Sequence[Population], spec: Specification, stated: Specification
) -> ChosenModel:
    """Choose the domain and the ranges from a pilot of the stated model, whatever N is given."""
    given, headroom = run.options, OPEN_HEADROOM if spec.dynamics else HEADROOM
    limits = Limits(given.buffer, None, given.ranges, given.reach, headroom, BUFFER_SCALES)
    pilot = replace(run.sampling, seed=PILOT_SEED)
    chosen = choose_defaults(populations, run.grounds, spec, limits, pilot, stated=stated)
    most = given.max_population
    return chosen.storing([most] * len(populations)) if most else chosen


def _sample(run: SurveyRun, chosen: ChosenModel) -> tuple[ChosenModel, Fit]:
    """Run the chains, and again with more storage if the default was too little."""
    for refits_left in reversed(range(MAX_REFITS + 1)):
        run.say(chosen.describe(run.ground))
        fit = run.fit(chosen, chosen.spec, replace(run.sampling, say=run.say))
        pressed = any(each.option == "max_population" for each in shortfalls(fit, None))
        if run.options.max_population or not (pressed and refits_left and fit.converged):
            break
        run.say("The population may be larger than was allowed for. Fitting again with more room.")
        limits = (GROWTH * (each.max_population or 0) for each in chosen.study_areas)
        chosen = chosen.storing([min(limit, POPULATION_LIMIT) for limit in limits])
    return chosen, replace(fit, estimated=True)
