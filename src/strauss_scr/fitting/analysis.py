"""A survey's whole analysis, from its files to both fitted models."""

import json
import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd

from strauss_scr.csv_files import write_csv
from strauss_scr.errors import FitWarning
from strauss_scr.files import atomic, claimed
from strauss_scr.fitting.adequacy import shortfalls
from strauss_scr.fitting.defaults import Limits, choose_defaults, raise_defaults
from strauss_scr.fitting.earlier_estimates import stored_answer, stored_weights
from strauss_scr.fitting.options import FitOptions
from strauss_scr.fitting.survey_run import Say, SurveyRun
from strauss_scr.interruption import interruptible
from strauss_scr.model.choices import ESTIMATE, MODELS, Model, Per, check_choice
from strauss_scr.model.clumping import require_clumping_possible
from strauss_scr.model.formulas.random_terms import FAMILY, MISREAD
from strauss_scr.model.opening import dynamics_of, require_recurring
from strauss_scr.model.specification import Specification
from strauss_scr.parallel import Progress
from strauss_scr.reading.surveys.assembly import read_populations
from strauss_scr.sampler.draws.result import Fit
from strauss_scr.sampler.sampling import Sampling
from strauss_scr.summaries.averaging import model_weights
from strauss_scr.summaries.checks import model_checks, remedies
from strauss_scr.summaries.evidence import WITHHELD, bayes_factor, describe_evidence
from strauss_scr.summaries.predictive import Predictions, predict
from strauss_scr.summaries.suspects import all_suspects
from strauss_scr.summaries.verdict import judge
from strauss_scr.survey.archive import load_inputs, save_inputs
from strauss_scr.survey.covariates import Covariates
from strauss_scr.survey.estimable import require_estimable
from strauss_scr.survey.notes import WARNING, for_model
from strauss_scr.survey.periods import period_populations
from strauss_scr.survey.populations import (
    Population,
    Surveys,
    fullest,
    individuals,
    notes_of,
    size_of,
    split,
    surveys_of,
)
from strauss_scr.survey.sharing import single_catch_note
from strauss_scr.survey.trapping import Domain, Survey

__all__ = ["WARNING", "Analysis", "File", "Say", "analyse", "fit_populations", "read_for_fitting"]

MAX_REFITS = 2
File = str | Path
Adaptation = Callable[[Specification, Sampling, Model], tuple[Specification, Sampling]]


@dataclass(frozen=True, eq=False)
class Analysis:
    survey: Survey  # the first, if there are several
    domain: Domain
    covariates: Covariates | None
    fits: dict[str, Fit]  # from `estimate`: its posterior, and the parts with each model
    settings: dict[str, Any]
    warnings: tuple[str, ...]
    surveys: dict[str, Survey] = field(default_factory=dict)  # by label, if they are populations
    terms: pd.DataFrame | None = None  # from `estimate`: each part of the model that it considered
    stored_answer: pd.DataFrame | None = None  # of an estimate that was stored as two fits

    @property
    def lead(self) -> Fit:
        """The fit that the maps come from: `estimate`'s, or else the Strauss model's."""
        return self.fits.get(ESTIMATE) or self.fits.get("strauss") or self.fits["independence"]

    @property
    def shown(self) -> dict[str, Fit]:
        """The fits whose numbers a report gives."""
        return {ESTIMATE: self.lead} if self.lead.estimated else self.fits

    @property
    def checked(self) -> Fit:
        """The fit that the model checks come from: the lead, unless the other has families."""
        return next((fit for fit in self.shown.values() if FAMILY in fit.design.random), self.lead)

    @cached_property
    def checked_spec(self) -> Specification:
        return self.checked.specification(self.survey, self.covariates)

    @cached_property
    def spec(self) -> Specification:
        return self.lead.specification(self.survey, self.covariates)

    @cached_property
    def populations(self) -> list[Population]:
        return split(self.surveys or {"": self.survey}, self.lead.by)

    @cached_property
    def parts(self) -> list[Population]:
        """Whatever has centres of its own: each population, or each period of an open one."""
        return period_populations(self.survey) if self.lead.dynamics else self.populations

    @cached_property
    def predictions(self) -> dict[str, Predictions]:
        return predict(self.populations, self.checked, self.checked_spec)

    @cached_property
    def checks(self) -> pd.DataFrame:
        return model_checks(self.predictions, self.checked_spec, self.populations)

    @cached_property
    def suspects(self) -> pd.DataFrame:
        """The captures that may have been misread, if the model allows for any."""
        if MISREAD not in self.checked.design.random:
            return pd.DataFrame()
        return all_suspects(self.populations, self.checked)

    @property
    def remedies(self) -> str:
        """The options that answer the checks that failed."""
        return remedies(self.checks, self.checked_spec, populations=self.populations)

    @cached_property
    def evidence(self) -> dict[str, Any]:
        """The content of evidence.json. A verdict needs the model checks, and they need centres."""
        found = describe_evidence(self.lead if self.lead.model == "strauss" else None)
        found["verdict"] = None
        evidence, first = bayes_factor(self.lead), next(iter(self.lead.populations.values()))
        if evidence and first.centres.sizes.get("snapshot"):
            try:
                found |= judge(evidence, self.checks, self.checked_spec, self.populations)
            except Exception as error:  # a fault in the checks must not cost the posteriors
                reason = f"The model checks could not be run ({error})."
                warnings.warn(reason, FitWarning, stacklevel=3)
                found |= {"verdict": WITHHELD, "reason": reason}
        return found

    def summary(self) -> pd.DataFrame:
        return self._summary.copy()

    @cached_property
    def _summary(self) -> pd.DataFrame:
        tables = [result.summary() for result in self.fits.values()]
        return pd.concat([*tables, self.stored_answer], ignore_index=True)

    @property
    def weights(self) -> dict[str, float]:
        """Each model's probability, which is its share in `estimate`'s answer."""
        factor = describe_evidence(self.lead)["bayes_factor"]
        if term := self.lead.design.avoidance:
            odds = factor * math.exp(term.log_odds)
            return {"strauss": odds / (1 + odds), "independence": 1 / (1 + odds)}
        if self.stored_answer is not None:
            return stored_weights(self.fits, factor, self.terms, self.populations)
        return model_weights({m: fit for m, fit in self.fits.items() if m in MODELS}, factor)

    def presented(self, per: Per | None, title: str | None) -> "Analysis":
        """Copy it with other units or another title for its report, where either is given."""
        given = {name: value for name, value in {"per": per, "title": title}.items() if value}
        if per:
            check_choice("unit of area", per, Per)
        return replace(self, settings=self.settings | given) if given else self

    def save(self, folder: str | Path, provenance: dict[str, Any] | None = None) -> None:
        with claimed(Path(folder)):
            self._write(Path(folder), provenance)

    def _write(self, folder: Path, provenance: dict[str, Any] | None) -> None:
        """Write the posteriors first, since all else can be worked out again from them."""
        for model, result in self.fits.items():
            result.save(folder / f"posterior-{model}.nc", provenance)
        save_inputs(folder / "survey.npz", self.surveys or {"": self.survey}, self.covariates)
        record = {
            "models": list(self.fits),
            "settings": self.settings,
            "warnings": self.warnings,
            "estimated": self.terms is not None,
            "provenance": provenance,
        }
        _write_json(folder / "settings.json", record)
        write_csv(self.summary(), folder / "summary.csv")
        _write_json(folder / "evidence.json", self.evidence)
        if self.terms is not None:
            write_csv(self.terms, folder / "terms.csv")

    @classmethod
    def load(cls, folder: str | Path) -> "Analysis":
        folder = Path(folder)
        record = json.loads((folder / "settings.json").read_text(encoding="utf-8"))
        names = [name for name in (*MODELS, ESTIMATE) if name in record["models"]]
        fits = {name: Fit.load(folder / f"posterior-{name}.nc") for name in names}
        surveys, covariates = load_inputs(folder / "survey.npz")
        analysis = cls.of(surveys, covariates, fits, record["settings"], record["warnings"])
        if not record.get("estimated"):
            return analysis
        answer = None if ESTIMATE in fits else stored_answer(folder)
        return replace(analysis, terms=pd.read_csv(folder / "terms.csv"), stored_answer=answer)

    @classmethod
    def of(
        cls,
        surveys: Surveys,
        covariates: Covariates | None,
        fits: dict[str, Fit],
        settings: dict[str, Any],
        cautions: Iterable[str] = (),
    ) -> "Analysis":
        first, domain = next(iter(surveys.values())), next(iter(fits.values())).domain
        labelled = {} if "" in surveys else dict(surveys)
        return cls(first, domain, covariates, fits, settings, tuple(cautions), labelled)


@interruptible()
def analyse(
    captures: File,
    traps: File | Sequence[File] | None,
    options: FitOptions,
    *,
    cores: int | None = None,
    progress: Progress | None = None,
    say: Say = lambda message: None,
) -> Analysis:
    """Read a survey and fit it. A default that proves too tight is raised and the fit redone."""
    populations = read_for_fitting(captures, traps, options, say)
    analysis = fit_populations(populations, options, [], cores, progress, say)
    return replace(
        analysis, settings=analysis.settings | {"command": options.command([captures, traps])}
    )


def read_for_fitting(
    captures: File, traps: File | Sequence[File] | None, options: FitOptions, say: Say
) -> list[Population]:
    surveys = read_populations(captures, traps, **options.for_reading())
    used = options.columns_used()
    surveys = {k: replace(own, notes=for_model(own.notes, used)) for k, own in surveys.items()}
    populations = split(surveys, options.by)
    say(_size(populations))
    for note in dict.fromkeys(notes_of(surveys_of(populations))):
        say(note)
    require_estimable(fullest(populations))
    if dynamics_of(populations, options.open, options.intervals, options.movement)[0]:
        require_recurring(populations[0].survey)
    return populations


def fit_populations(
    populations: Sequence[Population],
    options: FitOptions,
    assumed: Sequence[str],
    cores: int | None,
    progress: Progress | None,
    say: Say,
    adapt: Adaptation = lambda spec, sampling, model: (spec.under(model), sampling),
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

    limits = given = Limits(options.buffer, options.max_population, options.ranges, options.reach)
    for refits_left in reversed(range(MAX_REFITS + 1)):
        chosen = choose_defaults(populations, run.grounds, wanted, limits, run.sampling, pilot)
        say(chosen.describe(run.ground))
        fits: dict[str, Fit] = {
            model: run.fit(chosen, *adapt(chosen.spec, run.sampling, model))
            for model in options.models
        }
        found = {m: list(shortfalls(fit, chosen.buffer, chosen.reach)) for m, fit in fits.items()}
        limits, raised = raise_defaults(limits, given, found, chosen)
        if not (raised and refits_left):
            break
        for shortfall in raised:
            say(f"{shortfall.cause} Raising the default and fitting again.")
    settings, cautions = run.finish(chosen, list(fits.values()), chain(*found.values()))
    return Analysis.of(run.surveys, chosen.spec.covariates, fits, settings, cautions)


def _size(populations: Sequence[Population]) -> str:
    size = size_of(populations) | {"animals": individuals(populations)}
    place = {"area": "plot", "transect": "line"}.get(populations[0].survey.detector, "trap")
    return (
        "Survey: {animals:,} animals, {captures:,} captures, {traps:,} "
        + place
        + ("s" if size["traps"] > 1 else "")
        + ", {occasions:,} occasions"
        + (" in {periods} periods" if size["periods"] > 1 else "")
        + (", {populations} populations" if size["populations"] > 1 else "")
    ).format(**size)


def _write_json(path: Path, content: dict[str, Any]) -> None:
    with atomic(path) as scratch:
        scratch.write_text(json.dumps(content, indent=2, default=str) + "\n", encoding="utf-8")
