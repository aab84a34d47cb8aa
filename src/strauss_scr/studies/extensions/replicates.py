"""Simulating a study's data sets, and fitting each in several ways."""

import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from strauss_scr.fitting.one_model import fit
from strauss_scr.sampler.compiling import compile_kernels
from strauss_scr.sampler.draws import convergence
from strauss_scr.sampler.draws.result import Fit
from strauss_scr.seeds import derive
from strauss_scr.simulation.surveys import simulate_survey
from strauss_scr.strauss.constants.cache import build_constants
from strauss_scr.strauss.constants.grid import Grid
from strauss_scr.studies.extensions.designs import DESIGN, DOMAIN, GRADIENT, PRIORS, STUDIES, Truth


def run_study(name: str, replicates: range, *, ess: int, seed: int) -> pd.DataFrame:
    """A row for each truth, replicate, fitting and parameter. Only `cpu_seconds` varies by run."""
    study, rows = STUDIES[name], []
    constants = build_constants(DOMAIN, replace(Grid.for_priors(PRIORS), seed=seed), cores=1)
    for fitting in study.fittings.values():
        compile_kernels(method=fitting.method)  # or the first fit's time would include loading
    for (scenario, truth), replicate in product(study.truths.items(), replicates):
        own_seed = derive(seed, "extensions", name, scenario, replicate)
        survey, centres = simulate_survey(
            DESIGN, DOMAIN, truth.values, seed=own_seed, **_habitat(truth.covariate_model)
        )
        for label, fitting in study.fittings.items():
            started = time.process_time()
            result = fit(
                survey,
                DOMAIN,
                priors=PRIORS,
                method=fitting.method,
                constants=constants if fitting.method == "table" else None,
                chains=1,
                ess=ess,
                monitor=("n", "a"),
                snapshots=0,
                seed=derive(own_seed, label),
                cores=1,
                **_habitat(fitting.covariate_model),
            )
            facts = {"scenario": scenario, "replicate": replicate, "fitting": label}
            cost = {"cpu_seconds": time.process_time() - started}
            rows += [facts | row | cost for row in _estimates(result, truth, len(centres))]
    return pd.DataFrame([row for row in rows if row["parameter"] in study.parameters])


def _habitat(model: str | None) -> dict[str, Any]:
    return {"covariates": GRADIENT, "covariate_model": model} if model else {}


def _estimates(result: Fit, truth: Truth, animals: int) -> Iterator[dict[str, Any]]:
    posterior, actual = result.posterior, {"n": animals, "a": truth.values.a, "b": truth.values.b}
    # The two covariate models' effects are on different scales, so only the right one has a truth.
    if truth.covariate_model and result.covariate_model == truth.covariate_model:
        posterior = posterior.sel(covariate="east")
        actual["beta"] = truth.values.beta[-1]
    for name, value in actual.items():
        draws = posterior[name].to_numpy()
        low, high = np.quantile(draws, [0.05, 0.95])
        yield {
            "parameter": name,
            "true_value": value,
            "value_mean": draws.mean(),
            "value_sd": draws.std(),
            "value_q05": low,
            "value_q95": high,
            "ess": convergence.ess(draws),
        }
