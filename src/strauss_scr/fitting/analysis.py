"""What `strauss-scr fit` does: both models, as the options state them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from strauss_scr.fitting.defaults import Limits
from strauss_scr.fitting.inputs import Captures, read_for_fitting
from strauss_scr.fitting.options import FitOptions
from strauss_scr.fitting.pipeline import MAX_REFITS, Adaptation, Say, under_model
from strauss_scr.fitting.results import Analysis
from strauss_scr.fitting.survey_run import SurveyRun
from strauss_scr.interruption import interruptible
from strauss_scr.model.clumping import require_clumping_possible
from strauss_scr.model.formulas.random_terms import FAMILY
from strauss_scr.parallel import Progress
from strauss_scr.reading.dialects.files import Inputs
from strauss_scr.sampler.draws.result import Fit
from strauss_scr.survey.notes import WARNING
from strauss_scr.survey.populations import Population
from strauss_scr.survey.sharing import single_catch_note

# Earlier releases had all of these here.
__all__ = ["MAX_REFITS", "WARNING", "Adaptation", "Analysis", "Say", "analyse", "read_for_fitting"]

File = str | Path


@interruptible()
def analyse(
    captures: Captures,
    traps: Inputs = None,
    options: FitOptions | None = None,
    *,
    cores: int | None = None,
    progress: Progress | None = None,
    say: Say = lambda message: None,
) -> Analysis:
    """Fit a survey: files, DataFrames or a `Survey`. A default that proves too tight is raised."""
    options = options or FitOptions.model_validate({})
    populations = read_for_fitting(captures, traps, options, say)
    analysis = fit_populations(populations, options, [], cores, progress, say)
    return replace(analysis, settings=analysis.settings | options.command_setting(captures, traps))


def fit_populations(
    populations: Sequence[Population],
    options: FitOptions,
    assumed: Sequence[str],
    cores: int | None,
    progress: Progress | None,
    say: Say,
    adapt: Adaptation = under_model,
    pilot: Fit | None = None,
) -> Analysis:
    """Fit the models that the options ask for, raising any default that proves too tight.

    `adapt` suits the specification and the sampling to each model, and a `pilot` stands in for
    the pilot fits.
    """
    wanted, of_model = options.specification(populations)
    if options.model:
        require_clumping_possible(replace(wanted, model=options.model))
    elif FAMILY in wanted.design.random:
        of_model.append(
            "Animals that keep apart do not live in families, so the Strauss model has none."
        )
    run = SurveyRun(populations, options, cores, progress, say)
    full = single_catch_note(*run.surveys.values()) if options.sharing is None else None
    run.note([full, *assumed, *of_model])

    limits = Limits(options.buffer, options.max_population, options.ranges, options.reach)
    fitted = run.pipeline.fit(wanted, limits, options.models, adapt, earlier=pilot)
    return run.finish(fitted, fitted.fits, wanted)
