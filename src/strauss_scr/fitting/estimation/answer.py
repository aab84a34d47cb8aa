"""From a survey's files to one posterior, in which every doubtful term may be present or not."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from strauss_scr.fitting.defaults import Limits
from strauss_scr.fitting.estimation.model import open_parts, specification_with
from strauss_scr.fitting.estimation.parts import AVOIDING, FULL_TRAPS, ModelPart
from strauss_scr.fitting.estimation.support import WITHOUT, terms_table
from strauss_scr.fitting.inputs import Captures, read_for_fitting
from strauss_scr.fitting.options import EstimateOptions
from strauss_scr.fitting.results import Analysis
from strauss_scr.fitting.survey_run import SurveyRun
from strauss_scr.interruption import interruptible
from strauss_scr.model.choices import ESTIMATE
from strauss_scr.parallel import Progress
from strauss_scr.reading.dialects.files import Inputs
from strauss_scr.reading.options import validated
from strauss_scr.sampler.draws.result import Fit
from strauss_scr.sampler.draws.subsets import by_avoidance
from strauss_scr.sampler.sampling import RunLength, Sampling
from strauss_scr.seeds import derive
from strauss_scr.survey.sharing import single_catch_note

__all__ = ["WITHOUT", "estimate"]

HEADROOM, OPEN_HEADROOM = 10, 2  # N, over what the pilot's plain model needs
BUFFER_SCALES = 5  # more than for `fit`, since terms that the pilot lacks can widen the ranges
SHORT_SHARE, FEWEST_DRAWS, SHORT_WARM_UP = 0.04, 75, 150  # a run without one term


@interruptible()
def estimate(
    captures: Captures,
    traps: Inputs = None,
    *,
    cores: int | None = None,
    progress: Progress | None = None,
    say: Callable[[str], None] = lambda message: None,
    **options: Any,
) -> Analysis:
    """Estimate the number of animals, with every term that the survey could show as optional.

    The survey may be files, DataFrames or a `Survey`.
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
    spec = specification_with(parts, populations, given)
    headroom = OPEN_HEADROOM if spec.dynamics else HEADROOM
    limits = Limits(
        given.buffer,
        given.max_population,
        given.ranges,
        given.reach,
        headroom,
        BUFFER_SCALES,
        fixed=True,
    )
    fitted = run.pipeline.fit(spec, limits, [spec.model], stated=stated)
    chosen, fit = fitted.chosen, replace(fitted.fits[spec.model], estimated=True)

    def without(part: ModelPart) -> Fit:
        rest = specification_with([other for other in parts if other != part], populations, given)
        spec = replace(rest, priors=chosen.spec.priors, covariates=chosen.spec.covariates)
        draws = max(round(SHORT_SHARE * fit.posterior["n"].size), FEWEST_DRAWS)
        seconds = SHORT_SHARE * 60 * given.max_minutes
        length = RunLength(1, draws, SHORT_WARM_UP, monitor=["n"], snapshots=0, seconds=seconds)
        seed = derive(given.seed, "without", part.name)
        sampling = Sampling(length, seed, given.method, "tuned", given.inner_sweeps, cores)
        return replace(run.pipeline, progress=None).sample(chosen, spec, sampling)

    terms = terms_table(fit, parts, without, progress)
    analysis = run.finish(fitted, by_avoidance(fit) | {ESTIMATE: fit}, stated)
    settings = analysis.settings | given.command_setting(captures, traps)
    return replace(analysis, terms=terms, settings=settings)
