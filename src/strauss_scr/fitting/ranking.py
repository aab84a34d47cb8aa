"""Ranking stored fits of one survey."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from strauss_scr.errors import InputError
from strauss_scr.fitting.results import Analysis
from strauss_scr.model.formulas.random_terms import FAMILY, PATCH, TRAP
from strauss_scr.summaries.comparison import UNRELIABLE, leave_one_out, pareto_threshold
from strauss_scr.survey.populations import surveys_of

__all__ = ["UNRELIABLE", "compare"]


def compare(analyses: Mapping[str, Analysis]) -> pd.DataFrame:
    """Rank analyses of the same captures by how well each predicts an animal that is left out.

    An estimate's whole posterior is scored. Of two fits it is the independence model's, since
    the score takes centres so.
    """
    if len(analyses) < 2:
        raise InputError("Give two fits or more to compare.")
    for name, analysis in analyses.items():
        if analysis.spec.dynamics:
            raise InputError(
                f"{name} is an open population, whose animals cannot be left out one at a time. "
                "Judge its formulas by their effects' intervals, and its movement by the checks."
            )
        if analysis.survey.marking:
            raise InputError(
                f"{name} has tags, so most of its records are of animals that cannot be left out. "
                "Judge its formulas by their effects' intervals."
            )
        centres = (own.centres for own in analysis.lead.populations.values())
        if TRAP in analysis.spec.design.random and any("trap_factor" not in c for c in centres):
            raise InputError(f"{name} was stored without its traps' factors. Fit it again.")
    (first, reference), *others = ((name, _data(a)) for name, a in analyses.items())
    for name, data in others:
        if unlike := [part for part in data if data[part] != reference[part]]:
            raise InputError(
                f"{name} and {first} are fits of different data: their {' and '.join(unlike)} "
                "differ. Only fits of one survey can be compared."
            )
    fits = {name: a.shown.get("independence") or a.lead for name, a in analyses.items()}
    scores = {
        name: leave_one_out(a.populations, fits[name], a.spec) for name, a in analyses.items()
    }
    order = sorted(scores, key=lambda name: -scores[name].elpd.sum())
    rows = []
    for name in order:
        (elpd, pareto_k), threshold = scores[name], pareto_threshold(fits[name])
        gaps = elpd - scores[order[0]].elpd
        rows.append(
            {"fit": name, "elpd": elpd.sum(), "se": _error(elpd)}
            | {"difference": gaps.sum(), "difference_se": _error(gaps)}
            | {"pareto_k": np.nanmax(pareto_k), "unreliable": int((pareto_k > threshold).sum())}
            | {
                "approximate": fits[name].model == "strauss"
                or bool({PATCH, FAMILY} & {*fits[name].design.random})
                or fits[name].design.has_owners
                or analyses[name].spec.kind.form == "occupied"
            }
            | {"pareto_k_threshold": threshold}
        )
    return pd.DataFrame(rows)


def _error(terms: np.ndarray) -> float:
    return float(np.sqrt(len(terms) * terms.var()))


def _data(analysis: Analysis) -> dict[str, Any]:
    surveys, kind = surveys_of(analysis.populations).values(), analysis.spec.kind
    return {
        "captures": [(s.animal_names, s.captures.tobytes(), s.removed.tobytes()) for s in surveys],
        "traps": [s.traps.round(3).tobytes() for s in surveys],
        "occasions and effort": [(s.occasions, s.effort.astype(float).tobytes()) for s in surveys],
        "detectors": "traps" if kind.holds else kind.form,
    }
