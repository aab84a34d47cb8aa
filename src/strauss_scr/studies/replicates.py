"""Simulation studies: simulate a survey from known values, fit both models, and repeat."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from strauss_scr import seeds
from strauss_scr.errors import FitWarning
from strauss_scr.fitting.one_model import fit
from strauss_scr.model.choices import MODELS
from strauss_scr.sampler.draws.convergence import ess, rhat
from strauss_scr.sampler.draws.result import Fit
from strauss_scr.simulation.surveys import simulate_survey
from strauss_scr.strauss.constants.table import Constants
from strauss_scr.studies.scenario import Scenario
from strauss_scr.summaries.evidence import bayes_factor
from strauss_scr.survey.trapping import HECTARE


def run_replicates(
    scenario: Scenario, replicates: range, *, constants: Constants, seed: int, **settings: Any
) -> pd.DataFrame:
    """A row for each replicate and model. `settings` go to `fit`; its ESS target is for n alone.

    A replicate's numbers depend on the seed, the scenario's name and its own number, so a
    study can be cut into shards in any way.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)  # each row says whether its fit converged
        rows = [
            row
            for replicate in replicates
            for row in _replicate(scenario, replicate, constants, seed, settings)
        ]
    return pd.DataFrame(rows)


def _replicate(
    scenario: Scenario, replicate: int, constants: Constants, seed: int, settings: dict[str, Any]
) -> list[dict[str, Any]]:
    identity = ("replicate", scenario.name, replicate)
    surveys = {
        f"session={k + 1}" if scenario.sessions > 1 else "": simulate_survey(
            scenario.design,
            scenario.domain,
            scenario.truth,
            observation=scenario.observation,
            seed=seeds.derive(seed, *identity, *(("session", k) if k else ())),
        ).survey
        for k in range(scenario.sessions)
    }
    facts = {
        "scenario": scenario.name,
        "replicate": replicate,
        "true_a": scenario.truth.a,
        "true_n": scenario.truth.n * scenario.sessions,
        "true_density": scenario.truth.n * HECTARE / scenario.domain.area,
        "animals": sum(survey.n_animals for survey in surveys.values()),
        "captures": sum(survey.n_captures for survey in surveys.values()),
    }
    fits = (
        fit(
            surveys,
            scenario.domain,
            model=model,
            priors=scenario.priors,
            observation=scenario.observation,
            constants=constants if model == "strauss" else None,
            monitor=("n",),
            snapshots=0,
            cores=1,
            seed=seeds.derive(seed, *identity, model),
            **settings,
        )
        for model in MODELS
    )
    return [facts | _estimates(result) for result in fits]


def _estimates(result: Fit) -> dict[str, Any]:
    row: dict[str, Any] = {"model": result.model}
    for name in ("n", "density"):
        draws = result.posterior[name].values
        low, high = np.quantile(draws, [0.05, 0.95])
        row |= {f"{name}_mean": draws.mean(), f"{name}_sd": draws.std()}
        row |= {f"{name}_q05": low, f"{name}_q95": high}
    evidence = bayes_factor(result)
    n = result.posterior["n"].values
    return row | {
        "a_mean": result.posterior["a"].values.mean() if "a" in result.posterior else np.nan,
        "bayes_factor": evidence.bayes_factor if evidence else np.nan,
        "bayes_factor_se": evidence.se if evidence else np.nan,
        "ess": ess(n),
        "rhat": rhat(n),
        "converged": result.converged,
    }
