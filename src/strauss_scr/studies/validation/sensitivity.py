"""Refitting the voles under other choices."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import pandas as pd

from strauss_scr.fitting.one_model import fit
from strauss_scr.model.choices import Model
from strauss_scr.sampler.draws.convergence import mcse
from strauss_scr.sampler.draws.result import Fit, each_parameter
from strauss_scr.seeds import derive
from strauss_scr.strauss.constants.cache import build_constants
from strauss_scr.strauss.constants.grid import Grid
from strauss_scr.studies.paper.voles import read_voles
from strauss_scr.studies.validation.variants import Variant
from strauss_scr.summaries.evidence import bayes_factor

_constants = cache(partial(build_constants, cores=1))


def refit_voles(
    path: Path, variants: Mapping[str, Variant], *, ess: int, seed: int
) -> pd.DataFrame:
    """A row for each variant, model and parameter. `ess` is the target for n, a and b."""
    return pd.DataFrame(
        {"variant": name, "model": model} | row
        for name, variant in variants.items()
        for model in variant.models
        for row in _estimates(_fit(path, name, variant, model, ess, seed))
    )


def _fit(path: Path, name: str, variant: Variant, model: Model, ess: int, seed: int) -> Fit:
    survey = read_voles(path, deaths=variant.deaths, grouping=variant.grouping)
    domain, strauss = survey.rectangle(variant.buffer), model == "strauss"
    grid = replace(Grid.for_priors(variant.priors, variant.constant_draws), seed=seed)
    refit = partial(
        fit,
        survey,
        domain,
        model=model,
        priors=variant.priors,
        method=variant.method,
        constants=_constants(domain, grid) if strauss and variant.method == "table" else None,
        monitor=("n", "a", "b") if strauss else ("n",),
        snapshots=0,
        seed=derive(seed, "sensitivity", name, model),
        cores=1,
    )
    if variant.inner_chain == 1:
        return refit(chains=2, ess=ess)
    default = refit(chains=1, draws=4).inner_sweeps
    assert default
    return refit(chains=2, ess=ess, inner_sweeps=variant.inner_chain * default)


def _estimates(result: Fit) -> Iterator[dict[str, Any]]:
    for name, draws in each_parameter(result.posterior):
        yield {"parameter": name, "mean": draws.mean(), "sd": draws.std(), "se": mcse(draws)}
    if evidence := bayes_factor(result):
        yield {"parameter": "bayes_factor", "mean": evidence.bayes_factor, "se": evidence.se}
