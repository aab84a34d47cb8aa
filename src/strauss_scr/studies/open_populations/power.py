"""How often a survey like that of the voles would show that neighbours lower survival."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from strauss_scr.errors import FitWarning
from strauss_scr.fitting.one_model import fit
from strauss_scr.model.parameters import Parameters
from strauss_scr.seeds import derive
from strauss_scr.simulation.surveys import simulate_survey
from strauss_scr.studies.paper.design import BUFFER, INTERVALS, NEIGHBOUR_RANGE
from strauss_scr.survey.trap_grid import trap_grid
from strauss_scr.survey.trapping import Survey

DESIGN = Survey.from_arrays(trap_grid(columns=11, rows=18, spacing=7, corner=(3, 2)), (3, 5, 4, 5))
TRUTH = Parameters(n=120, rho=5.3, lambda_=0.3, b=NEIGHBOUR_RANGE, survival=0.8, recruitment=0.25)
EFFECT = "survival:neighbours"
ODDS_RATIOS = (1.0, 0.6, 0.3)  # of survival, for each neighbour
MODEL: dict[str, Any] = {"open": True, "intervals": INTERVALS, "movement": "static"}
FORMULA = "survival ~ neighbours"


def fit_surveys(replicates: Iterable[int], *, seed: int) -> pd.DataFrame:
    """Make a row for each survey. Animals settle at random and stay put, and the fit is told b."""
    domain, rows = DESIGN.rectangle(BUFFER), []
    for replicate, ratio in product(replicates, ODDS_RATIOS):
        own_seed = derive(seed, "open power", str(ratio), replicate)
        truth = replace(TRUTH, effects={EFFECT: float(np.log(ratio))})
        survey = simulate_survey(
            DESIGN, domain, truth, seed=own_seed, formula=FORMULA, **MODEL
        ).survey
        with warnings.catch_warnings(action="ignore", category=FitWarning):
            result = fit(
                survey,
                domain,
                model="independence",
                ranges=[TRUTH.b],
                max_population=250,
                chains=2,
                warmup=150,
                ess=100,
                monitor=[EFFECT],
                snapshots=0,
                seed=own_seed,
                cores=1,
                formula=FORMULA,
                **MODEL,
            )
        limits = np.exp(np.quantile(result.posterior[EFFECT], [0.025, 0.5, 0.975]))
        rows.append((ratio, replicate, *limits, result.converged))
    return pd.DataFrame(
        rows, columns=["odds_ratio", "replicate", "q025", "q50", "q975", "converged"]
    )
