"""Fitting and checking a world's surveys."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from strauss_scr.errors import FitWarning
from strauss_scr.fitting.analysis import Analysis
from strauss_scr.fitting.one_model import fit
from strauss_scr.seeds import derive
from strauss_scr.strauss.constants.cache import constants_for
from strauss_scr.studies.false_alarms.worlds import WORLDS
from strauss_scr.studies.worlds.waiting import survey_of
from strauss_scr.studies.worlds.world import DOMAIN
from strauss_scr.summaries.evidence import WITHHELD
from strauss_scr.summaries.predictive import REPLICATES


def run_world(name: str, replicates: Iterable[int], *, ess: int, seed: int) -> pd.DataFrame:
    """A row for each survey and fit. The ESS is the target for n, a and b."""
    trial, world, rows = WORLDS[name], WORLDS[name].world, []
    constants = constants_for(DOMAIN, trial.priors, cores=1)
    for replicate in replicates:
        own_seed = derive(seed, "false alarms", name, replicate)
        trapped = survey_of(world, own_seed)
        for label, fitting in trial.fits.items():
            survey = replace(trapped, detector=fitting.detector)
            with warnings.catch_warnings(action="ignore", category=FitWarning):
                result = fit(
                    survey,
                    DOMAIN,
                    priors=trial.priors,
                    observation=fitting.observation,
                    formula=fitting.formula,
                    covariates=fitting.covariates,
                    constants=constants,
                    chains=2,
                    ess=ess,
                    monitor=("n", "a", "b"),
                    max_draws=50 * ess,
                    snapshots=REPLICATES,
                    seed=derive(own_seed, label),
                    cores=1,
                )
            analysis = Analysis.of({"": survey}, fitting.covariates, {"strauss": result}, {})
            facts = {"world": name, "fit": label, "replicate": replicate}
            rows.append(facts | _outcome(analysis, world.animals, world.lambda_))
    return pd.DataFrame(rows)


def _outcome(analysis: Analysis, n: int, lambda_: float) -> dict[str, Any]:
    survey, evidence, checks = analysis.survey, analysis.evidence, analysis.checks
    row = {
        "full": len(survey.trap_loads) / survey.effort.size,
        "bayes_factor": evidence["bayes_factor"],
        "withheld": evidence["verdict"] == WITHHELD,
        "converged": analysis.lead.converged,
    }
    for name, truth in {"n": n, "lambda": lambda_}.items():
        draws = analysis.lead.posterior[name].values
        low, high = np.quantile(draws, [0.05, 0.95])
        row |= {f"{name}_bias": draws.mean() / truth - 1, f"{name}_cover90": low <= truth <= high}
    for check in checks.itertuples():
        fails, high = check.verdict == "fails", check.observed > check.q975
        row |= {f"{check.check}_high": fails and high, f"{check.check}_low": fails and not high}
    return row
