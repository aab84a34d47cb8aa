"""A survey's whole analysis, from its files to both fitted models."""

import json
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from strauss_scr.adequacy import shortfalls
from strauss_scr.archive import load_inputs, save_inputs
from strauss_scr.covariates import Covariates
from strauss_scr.errors import FitWarning
from strauss_scr.evidence import describe_evidence
from strauss_scr.files import atomic
from strauss_scr.fitting import fit
from strauss_scr.model import MODELS, Model
from strauss_scr.options import FitOptions
from strauss_scr.parallel import Progress
from strauss_scr.reading import read_survey
from strauss_scr.reading.estimable import require_estimable
from strauss_scr.reading.habitat import habitat_notes
from strauss_scr.result import Fit
from strauss_scr.setting import Setting, resolve
from strauss_scr.survey import Domain, Survey
from strauss_scr.writing import write_csv

MAX_REFITS = 2
WARNING = "Warning: "  # begins the reader's notes that are more than assumptions


@dataclass(frozen=True, eq=False)
class Analysis:
    survey: Survey
    domain: Domain
    covariates: Covariates | None
    fits: dict[Model, Fit]
    settings: dict[str, Any]
    warnings: tuple[str, ...]

    def summary(self) -> pd.DataFrame:
        return pd.concat([result.summary() for result in self.fits.values()], ignore_index=True)

    def save(self, folder: str | Path, provenance: dict[str, Any] | None = None) -> None:
        folder = Path(folder)
        save_inputs(folder / "survey.npz", self.survey, self.covariates)
        for model, result in self.fits.items():
            result.save(folder / f"posterior-{model}.nc", provenance)
        write_csv(self.summary(), folder / "summary.csv")
        _write_json(folder / "evidence.json", describe_evidence(self.fits.get("strauss")))
        record = {"models": list(self.fits), "settings": self.settings, "warnings": self.warnings}
        _write_json(folder / "settings.json", record | {"provenance": provenance})

    @classmethod
    def load(cls, folder: str | Path) -> "Analysis":
        folder = Path(folder)
        record = json.loads((folder / "settings.json").read_text(encoding="utf-8"))
        fits = {m: Fit.load(folder / f"posterior-{m}.nc") for m in MODELS if m in record["models"]}
        survey, covariates = load_inputs(folder / "survey.npz")
        domain = next(iter(fits.values())).domain
        return cls(survey, domain, covariates, fits, record["settings"], tuple(record["warnings"]))


def analyse(
    captures: str | Path,
    traps: str | Path | None,
    options: FitOptions,
    *,
    cores: int | None = None,
    progress: Progress | None = None,
    say: Callable[[str], None] = lambda message: None,
) -> Analysis:
    """Read a survey and fit it. A default that proves too tight is raised and the fit redone."""
    survey = read_survey(captures, traps, **options.for_reading())
    say(
        f"Survey: {survey.n_animals:,} animals, {survey.n_captures:,} captures, "
        f"{survey.n_traps:,} traps, {survey.n_occasions:,} occasions"
        + f" in {survey.n_periods} periods"
        * (survey.n_periods > 1)
    )
    for note in survey.notes:
        say(note)
    require_estimable(survey)

    raised: dict[str, Any] = {}
    for refits_left in reversed(range(MAX_REFITS + 1)):
        setting = resolve(survey, options, raised, cores)
        say(setting.describe())
        fits = {model: _fit(survey, setting, model, cores, progress) for model in options.models}
        found = {s.option: s for f in fits.values() for s in shortfalls(f, setting.options.buffer)}
        defaults = [s for name, s in found.items() if getattr(options, name) is None]
        if not (defaults and refits_left):
            break
        for shortfall in defaults:
            say(f"{shortfall.cause} Raising the default and fitting again.")
            raised[shortfall.option] = shortfall.better

    notes = [*survey.notes, *habitat_notes(survey, setting.domain)]
    cautions = [note.removeprefix(WARNING) for note in notes if note.startswith(WARNING)]
    cautions += [warning for result in fits.values() for warning in result.warnings]
    cautions += [shortfall.advice for shortfall in found.values()]
    return Analysis(
        survey, setting.domain, setting.covariates, fits, setting.as_dict(), tuple(cautions)
    )


def _fit(
    survey: Survey, setting: Setting, model: Model, cores: int | None, progress: Progress | None
) -> Fit:
    options = setting.options
    with warnings.catch_warnings(action="ignore", category=FitWarning):  # the Fit carries them
        return fit(
            survey,
            setting.domain,
            model=model,
            priors=setting.priors,
            observation=options.observation,
            covariates=setting.covariates,
            covariate_model=options.covariate_model,
            method=options.method,
            inner_sweeps=options.inner_sweeps,
            chains=options.chains,
            ess=options.ess,
            max_draws=options.max_draws,
            seed=options.seed,
            cores=cores,
            progress=progress,
        )


def _write_json(path: Path, content: dict[str, Any]) -> None:
    with atomic(path) as scratch:
        scratch.write_text(json.dumps(content, indent=2, default=str) + "\n", encoding="utf-8")
