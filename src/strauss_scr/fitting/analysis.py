"""A survey's whole analysis, from its files to both fitted models."""

import json
import warnings
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from strauss_scr.csv_files import write_csv
from strauss_scr.errors import FitWarning
from strauss_scr.files import atomic
from strauss_scr.fitting.adequacy import shortfalls
from strauss_scr.fitting.defaults import Limits, settle
from strauss_scr.fitting.one_model import fit_model
from strauss_scr.fitting.options import FitOptions
from strauss_scr.model.choices import MODELS, Model
from strauss_scr.model.specification import Specification
from strauss_scr.parallel import Progress
from strauss_scr.reading.maps.habitat import habitat_notes
from strauss_scr.reading.surveys.assembly import read_survey
from strauss_scr.sampler.result import Fit
from strauss_scr.summaries.evidence import describe_evidence
from strauss_scr.survey.archive import load_inputs, save_inputs
from strauss_scr.survey.covariates import Covariates
from strauss_scr.survey.estimable import require_estimable
from strauss_scr.survey.trapping import HECTARE, Domain, Survey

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

    @property
    def lead(self) -> Fit:
        """The fit that maps and model checks come from: the Strauss model's, if there is one."""
        return self.fits.get("strauss") or self.fits["independence"]

    @property
    def spec(self) -> Specification:
        return self.lead.specification(self.survey, self.covariates)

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

    ground, sampling = options.ground(survey), options.sampling(cores)
    wanted = options.specification(survey)
    limits = given = Limits(options.buffer, options.max_population, options.ranges)
    for refits_left in reversed(range(MAX_REFITS + 1)):
        settled = settle(ground, wanted, limits, sampling)
        say(settled.describe(ground))
        domain, spec = settled.domain, settled.spec
        with warnings.catch_warnings(action="ignore", category=FitWarning):  # the Fit carries them
            fits = {
                model: fit_model(
                    survey, domain, replace(spec, model=model), sampling, None, progress
                )
                for model in options.models
            }
        found = {s.option: s for f in fits.values() for s in shortfalls(f, settled.buffer)}
        defaults = [s for name, s in found.items() if getattr(given, name) is None]
        if not (defaults and refits_left):
            break
        for shortfall in defaults:
            say(f"{shortfall.cause} Raising the default and fitting again.")
            limits = limits._replace(**{shortfall.option: shortfall.better})

    notes = [*survey.notes, *habitat_notes(survey, domain)]
    cautions = [note.removeprefix(WARNING) for note in notes if note.startswith(WARNING)]
    cautions += [warning for result in fits.values() for warning in result.warnings]
    cautions += [shortfall.advice for shortfall in found.values()]
    settings = options.model_copy(update=settled.limits._asdict()).model_dump(mode="json")
    settings |= {"area_ha": domain.area / HECTARE, "priors": asdict(spec.priors)}
    return Analysis(survey, domain, spec.covariates, fits, settings, tuple(cautions))


def _write_json(path: Path, content: dict[str, Any]) -> None:
    with atomic(path) as scratch:
        scratch.write_text(json.dumps(content, indent=2, default=str) + "\n", encoding="utf-8")
