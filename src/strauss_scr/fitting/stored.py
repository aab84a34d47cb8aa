"""The folder in which an analysis is kept."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from strauss_scr.csv_files import write_csv
from strauss_scr.files import atomic
from strauss_scr.fitting.earlier_estimates import stored_answer
from strauss_scr.model.choices import ESTIMATE, MODELS
from strauss_scr.sampler.draws.result import Fit
from strauss_scr.survey.archive import load_inputs, save_inputs

if TYPE_CHECKING:
    from strauss_scr.fitting.results import Analysis


def write_results(analysis: "Analysis", folder: Path, provenance: dict[str, Any] | None) -> None:
    """Write the posteriors first, since all else can be worked out again from them."""
    for model, result in analysis.fits.items():
        result.save(folder / f"posterior-{model}.nc", provenance)
    save_inputs(
        folder / "survey.npz", analysis.surveys or {"": analysis.survey}, analysis.covariates
    )
    record = {
        "models": list(analysis.fits),
        "settings": analysis.settings,
        "warnings": analysis.warnings,
        "estimated": analysis.terms is not None,
        "provenance": provenance,
    }
    _write_json(folder / "settings.json", record)
    write_csv(analysis.summary(), folder / "summary.csv")
    _write_json(folder / "evidence.json", analysis.evidence)
    if analysis.terms is not None:
        write_csv(analysis.terms, folder / "terms.csv")


def read_results(folder: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    """Give the arguments of `Analysis.of`, and any fields that only `estimate` fills."""
    record = json.loads((folder / "settings.json").read_text(encoding="utf-8"))
    names = [name for name in (*MODELS, ESTIMATE) if name in record["models"]]
    fits = {name: Fit.load(folder / f"posterior-{name}.nc") for name in names}
    surveys, covariates = load_inputs(folder / "survey.npz")
    parts = {"surveys": surveys, "covariates": covariates, "fits": fits}
    parts |= {"settings": record["settings"], "cautions": record["warnings"]}
    if not record.get("estimated"):
        return parts, {}
    answer = None if ESTIMATE in fits else stored_answer(folder)
    return parts, {"terms": pd.read_csv(folder / "terms.csv"), "stored_answer": answer}


def _write_json(path: Path, content: dict[str, Any]) -> None:
    with atomic(path) as scratch:
        scratch.write_text(json.dumps(content, indent=2, default=str) + "\n", encoding="utf-8")
