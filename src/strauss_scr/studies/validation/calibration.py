"""Simulation-based calibration (Talts et al. 2018).

Draw every parameter from the prior, simulate a survey, and fit it. If the sampler is right, the
true value is one more draw from the posterior, so its rank among the draws is uniform.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from strauss_scr.seeds import derive
from strauss_scr.strauss.constants.cache import build_constants
from strauss_scr.strauss.constants.grid import Grid
from strauss_scr.strauss.constants.table import Constants
from strauss_scr.studies.validation.case_ranks import truth_and_draws
from strauss_scr.studies.validation.cases import CASES
from strauss_scr.studies.validation.design import DOMAIN, PRIORS
from strauss_scr.studies.validation.estimate_ranks import ESTIMATES, truth_and_estimate
from strauss_scr.studies.validation.uniformity import CONTROL

DRAWS = 39  # that the truth is ranked among
NAMES = sorted([*CASES, *ESTIMATES], key=lambda name: name.startswith(CONTROL))


def calibration_constants(seed: int) -> Constants:
    """The table that `fit` would build for the design, which is too narrow for the shared one."""
    return build_constants(DOMAIN, replace(Grid.for_priors(PRIORS), seed=seed), cores=1)


def rank_replicates(
    names: Iterable[str], replicates: range, constants: Constants, seed: int
) -> pd.DataFrame:
    """A row for each sampler, replicate and quantity, with the truth's rank scaled to (0, 1)."""
    rows = [
        (name, number, *ranked)
        for name in names
        for number in replicates
        for ranked in _ranks(name, constants, derive(seed, "ranks", name, number))
    ]
    columns = ["sampler", "replicate", "parameter", "rank", "autocorrelation"]
    return pd.DataFrame(rows, columns=columns)


def _ranks(name: str, constants: Constants, seed: int) -> list[tuple[str, float, float]]:
    rng = np.random.default_rng(seed)
    if name in CASES:
        pairs = truth_and_draws(CASES[name], constants, DRAWS, derive(seed, "case"))
    else:
        pairs = truth_and_estimate(ESTIMATES[name], DRAWS, derive(seed, "case"))
    return [
        (quantity, scaled_rank(truth, draws, rng), _autocorrelation(draws))
        for quantity, (truth, draws) in pairs.items()
    ]


def scaled_rank(truth: float, draws: NDArray, rng: np.random.Generator) -> float:
    """Rank the truth among the draws.

    Ties are broken at random, so it is uniform on (0, 1) for a discrete quantity too.
    """
    below, tied = (draws < truth).sum(), (draws == truth).sum()
    return float(below + rng.random() * (tied + 1)) / (len(draws) + 1)


def _autocorrelation(draws: NDArray) -> float:
    centred = draws - draws.mean()
    return float(centred[1:] @ centred[:-1] / (centred @ centred)) if np.ptp(draws) else 0.0
