"""The female voles again, under models that the paper did not have."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from strauss_scr.fitting.one_model import fit
from strauss_scr.fitting.results import Analysis
from strauss_scr.model.detection import Observation
from strauss_scr.model.priors import PAPER_PRIORS
from strauss_scr.seeds import derive
from strauss_scr.studies.paper.design import BUFFER
from strauss_scr.studies.paper.voles import read_all_voles
from strauss_scr.summaries.checks import CHECKS, misfits
from strauss_scr.survey.populations import Population

PRIORS = replace(PAPER_PRIORS, max_population=280)  # the paper's N would cut n short
EVENING = "lambda:tod=morning"  # the evening is the first level
LOOKS: dict[str, dict[str, Any]] = {
    "occupied": {},
    "varying": {
        "formula": "lambda ~ tod + bk + h2",
        "observation": Observation("exponential-power"),
        # All that is reported. The hidden classes' own sizes would take several times as long.
        "monitor": ("n", "a", "b", "sharing", "kappa", EVENING),
    },
}


def look_again(path: str | Path, look: str, *, seed: int, **sampling: Any) -> Analysis:
    """Fit the voles with the males filling traps, and with deaths in traps as removals."""
    survey = Population(
        replace(read_all_voles(path), detector="single"), given={"sex": "F"}
    ).members
    seed, domain = derive(seed, "second look", look), survey.rectangle(BUFFER)
    result = fit(survey, domain, priors=PRIORS, seed=seed, **LOOKS[look], **sampling)
    return Analysis.of({"": survey}, None, {"strauss": result}, {"seed": seed}, result.warnings)


def summary_rows(analysis: Analysis) -> pd.DataFrame:
    """One row: the Strauss fit's estimates, its evidence and the checks that it fails."""
    draws = {name: x.values for name, x in analysis.lead.posterior.data_vars.items()}
    if EVENING in draws:
        draws["evening_drop"] = 1 - np.exp(-draws[EVENING])
    row = {key: analysis.evidence[key] for key in ("bayes_factor", "se", "verdict")}
    row["failed"] = "; ".join(CHECKS[name].title for name in misfits(analysis.checks)) or "none"
    row["converged"] = analysis.lead.converged
    for name in ("n", "a", "b", "sharing", "kappa", "evening_drop"):
        values = draws.get(name, np.array([np.nan]))
        row |= {name: values.mean(), f"{name}_sd": values.std()}
        row[f"{name}_q025"], row[f"{name}_q975"] = np.quantile(values, [0.025, 0.975])
    return pd.DataFrame([row])
