"""Everything that a report says, worked out once for both the page and its files."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from strauss_scr import seeds
from strauss_scr.fitting.analysis import Analysis
from strauss_scr.report import facts, tables
from strauss_scr.sampler.result import Fit
from strauss_scr.summaries.averaging import population_estimates
from strauss_scr.summaries.evidence import bayes_factor
from strauss_scr.summaries.interaction import interaction_cells
from strauss_scr.summaries.pair_correlation import pair_correlation, shuffle_patterns
from strauss_scr.summaries.predictive import (
    REPLICATES,
    Predictions,
    model_checks,
    predict,
    spread_snapshots,
)
from strauss_scr.summaries.surface import Surface, density_surface


@dataclass(frozen=True, eq=False)
class Findings:
    """Keys of `tables` and `surfaces` name their files."""

    facts: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    surfaces: dict[str, Surface]


def investigate(analysis: Analysis) -> Findings:
    survey, fits, lead = analysis.survey, analysis.fits, analysis.lead
    evidence = bayes_factor(lead)
    predictions = predict(survey, lead, analysis.covariates)
    found = {
        "estimates": population_estimates(fits, evidence.bayes_factor if evidence else None),
        "parameters": analysis.summary(),
        "centres": tables.caught_centres(survey, lead),
        "movements": tables.moves(survey),
        "detection": tables.detection_curves(analysis.spec, fits),
        "pair-correlation": _pair_correlation(analysis, lead, predictions),
        "checks": model_checks(predictions),
        "check-counts": tables.check_counts(survey, predictions),
    }
    if lead.model == "strauss":
        found["interaction"] = interaction_cells(lead)
    if survey.n_periods > 1:
        found["presence"] = tables.presence(survey, fits)
    snapshots = [lead.centres_at(i) for i in range(lead.centres.sizes["snapshot"])]
    surfaces = {"density": density_surface(snapshots, analysis.domain)}
    if analysis.covariates:
        found["effects"] = tables.effects(fits)
        surfaces["habitat-density"] = density_surface(predictions.centres, analysis.domain)
    said = facts.gather(analysis, lead, evidence, found.get("interaction"))
    said["smoothing"] = surfaces["density"].bandwidth
    if said["approximate"]:
        found = {name: _marked(name, table) for name, table in found.items()}
    return Findings(said, found, surfaces)


def _pair_correlation(analysis: Analysis, lead: Fit, predictions: Predictions) -> pd.DataFrame:
    patterns = {
        str(model): [fit.centres_at(i) for i in spread_snapshots(fit, REPLICATES)]
        for model, fit in analysis.fits.items()
    }
    null = shuffle_patterns(predictions.centres, seeds.derive(lead.seed, "envelope"))
    spacing = (analysis.domain.area / lead.posterior["n"].values.mean()) ** 0.5
    return pair_correlation(patterns, null, reach=2 * spacing)


def _marked(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """A pseudo-likelihood fit's rows say so, since a table may travel without its page."""
    if name == "movements":  # data, not results
        return table
    note = pd.Series("pseudo-likelihood approximation", index=table.index)
    if "model" in table:
        note = note.mask(table.model == "independence", "")
    return table.assign(note=note)
