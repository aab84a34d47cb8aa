"""From a survey's files to one estimate, with the model that the survey needs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from strauss_scr.fitting.analysis import Analysis, File, fit_populations, read_for_fitting
from strauss_scr.fitting.estimation.choosing import BRIEF, judge_parts, kept, quick_fit
from strauss_scr.fitting.estimation.parts import BURSTS, PATCHES, with_parts
from strauss_scr.fitting.options import EstimateOptions
from strauss_scr.interruption import interruptible
from strauss_scr.model.choices import Model
from strauss_scr.model.formulas.random_terms import PATCH
from strauss_scr.model.specification import Specification
from strauss_scr.parallel import Progress
from strauss_scr.reading.options import validated
from strauss_scr.sampler.draws.convergence import mcse
from strauss_scr.sampler.sampling import Sampling
from strauss_scr.survey.populations import size_of

# Of n in a short fit that leaves one part out. The last is the Monte Carlo error of its change.
WITHOUT = ["n_without", "q025_without", "q975_without", "error_without"]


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
    """Estimate the number of animals, with a model that is built from the survey.

    The options are those of `strauss-scr fit`, and any that is given is kept. The answer is in the
    rows of `summary()` whose model is `estimate`, and `terms` says what was considered.
    """
    given = validated(EstimateOptions, options)
    recorded = read_for_fitting(captures, traps, given, say)
    say("Choosing the model...")
    supports, populations, ground = judge_parts(recorded, given, cores)
    included, notes = kept(supports), []
    if BURSTS in included:
        before, after = (size_of(each)["captures"] for each in (recorded, populations))
        notes.append(
            f"The {before:,} records come in bursts, so they are taken as {after:,} sightings: an "
            "animal was seen at a trap on an occasion, or it was not."
        )
    # Patches and territories hide each other, so the Strauss model has patches even if none show.
    hidden = PATCHES in supports and PATCHES not in included and "strauss" in given.models
    chosen = with_parts(given, [*included, *[PATCHES] * hidden])
    pilot = quick_fit(populations, with_parts(given, included), ground, cores)

    def adapt(
        spec: Specification, sampling: Sampling, model: Model
    ) -> tuple[Specification, Sampling]:
        independent = (spec.without(PATCH) if hidden else spec).under("independence")
        if model == "independence":
            return independent, sampling
        if independent.clumped and not given.model:  # so this fit gives only the Bayes factor
            sampling = replace(sampling, length=replace(sampling.length, strict=()))
        return spec.under(model), sampling

    analysis = fit_populations(populations, chosen, notes, cores, progress, say, adapt, pilot)
    terms = pd.DataFrame(
        [(part.name, own, part in included) for part, own in supports.items()],
        columns=["term", "support", "included"],
    )
    analysis = replace(analysis, terms=terms)
    summary = analysis.summary()
    # The short fits have other ground and one model, so their n is scaled to agree with the answer.
    scale = summary["mean"][summary.parameter == "n"].iloc[-1] / pilot.posterior["n"].values.mean()
    without, noise = np.full((len(terms), len(WITHOUT)), np.nan), mcse(pilot.posterior["n"].values)
    report = partial(progress or (lambda stage, fraction: None), "What each part changes")
    for row, part in enumerate(supports):
        if part in included:
            report(included.index(part) / len(included))
            rest = with_parts(given, [other for other in included if other != part])
            fit = quick_fit(recorded if part == BURSTS else populations, rest, ground, cores, BRIEF)
            n = fit.posterior["n"].values
            limits = np.quantile(n, [0.025, 0.975])
            without[row] = scale * np.r_[n.mean(), limits, np.hypot(mcse(n), noise)]
    if included:
        report(1.0)
    terms[WITHOUT] = without
    analysis.settings["command"] = given.command([captures, traps])
    return analysis
