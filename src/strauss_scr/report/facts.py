"""The single numbers and choices that a report quotes, as plain values for JSON."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from strauss_scr.fitting.analysis import WARNING, Analysis
from strauss_scr.fitting.one_model import APPROXIMATION
from strauss_scr.sampler.result import Fit
from strauss_scr.summaries.averaging import strauss_probability
from strauss_scr.summaries.evidence import Evidence
from strauss_scr.summaries.interaction import movement_from_prior
from strauss_scr.survey.trapping import HECTARE

# Lower limits of the Bayes factor, after Jeffreys (1961).
GRADES = {100: "very strong", 10: "strong", 3: "moderate", 1 / 3: "inconclusive", 0: "against"}
BARELY_MOVED = 0.15  # Monte Carlo noise alone gives about 0.05


def gather(
    analysis: Analysis, lead: Fit, evidence: Evidence | None, cells: pd.DataFrame | None
) -> dict[str, Any]:
    return {
        "survey": _survey(analysis),
        "lead": lead.model,
        "method": lead.method,
        "approximate": lead.model == "strauss" and lead.method == "pseudolikelihood",
        "evidence": _evidence(evidence) if evidence else None,
        "interaction": None if cells is None else _interaction(lead, cells),
        "warnings": _warnings(analysis),
        "chains": {model: _chains(fit) for model, fit in analysis.fits.items()},
        "detector_words": analysis.spec.kind.words,
        "observation": asdict(lead.observation),
        "priors": asdict(lead.priors),
        "covariates": list(analysis.covariates.names) if analysis.covariates else [],
        "covariate_model": lead.covariate_model,
        "settings": dict(_flattened(analysis.settings)),
    }


def _warnings(analysis: Analysis) -> list[str]:
    """Each warning once. The page has its own notice of the approximation."""
    raised = [text for fit in analysis.fits.values() for text in fit.warnings]
    slips = [note for note in analysis.survey.notes if note.startswith(WARNING)]
    texts = (text.removeprefix(WARNING) for text in (*analysis.warnings, *raised, *slips))
    return [text for text in dict.fromkeys(texts) if text != APPROXIMATION]


def _survey(analysis: Analysis) -> dict[str, Any]:
    survey = analysis.survey
    return {
        "animals": survey.n_animals,
        "captures": survey.n_captures,
        "traps": survey.n_traps,
        "occasions": survey.n_occasions,
        "periods": survey.n_periods,
        "detector": survey.detector,
        "hectares": analysis.domain.area / HECTARE,
        "notes": [note for note in survey.notes if not note.startswith(WARNING)],
    }


def _evidence(evidence: Evidence) -> dict[str, Any]:
    return {
        "bayes_factor": float(evidence.bayes_factor),
        "se": float(evidence.se),
        "reliable": bool(evidence.reliable),
        "grade": next(word for limit, word in GRADES.items() if evidence.bayes_factor >= limit),
        "strauss_probability": float(strauss_probability(evidence.bayes_factor)),
    }


def _interaction(fit: Fit, cells: pd.DataFrame) -> dict[str, Any]:
    found = {}
    for name in ("a", "b"):
        draws = fit.posterior[name].values
        low, median, high = np.quantile(draws, [0.025, 0.5, 0.975], method="inverted_cdf")
        moved = movement_from_prior(cells, name)
        found[name] = {
            "mean": float(draws.mean()),
            "q50": float(median),
            "q025": float(low),
            "q975": float(high),
            "prior_mean": float(cells[name].mean()),
            "moved": moved,
            # A single range is fixed, so there was nothing to move.
            "barely_moved": bool(moved < BARELY_MOVED and cells[name].nunique() > 1),
        }
    return found


def _chains(fit: Fit) -> dict[str, Any]:
    sizes = fit.posterior.sizes
    return {"chains": sizes["chain"], "draws": sizes["draw"], "converged": bool(fit.converged)}


def _flattened(settings: dict[str, Any], within: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in settings.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{within}{key}.")
        else:
            yield f"{within}{key}", value
