"""Whether the ranks of a calibration are uniform."""

import numpy as np
import pandas as pd
from numpy.polynomial import legendre
from numpy.typing import ArrayLike
from scipy.special import chdtrc

CONTROL = "control-"  # begins the name of a sampler that is wrong on purpose
FALSE_ALARMS = 0.01  # the chance that any of the right samplers fails any test
TERMS = 4


def uniformity(ranks: ArrayLike) -> float:
    """The p-value of Neyman's smooth test, whose terms sense bias, wrong spread, skew and tails."""
    terms = legendre.legvander(2 * np.asarray(ranks) - 1, TERMS)[:, 1:]
    variances = 1 / (2 * np.arange(1, TERMS + 1) + 1) / len(terms)
    return float(chdtrc(TERMS, (terms.mean(axis=0) ** 2 / variances).sum()))


def summarise(ranks: pd.DataFrame) -> pd.DataFrame:
    """A test for each sampler and parameter. All are judged by one limit, Bonferroni's."""
    groups = ranks.groupby(["sampler", "parameter"], sort=False)
    tests = groups.agg(
        p_value=("rank", uniformity),
        replicates=("rank", "size"),
        autocorrelation=("autocorrelation", "mean"),
    ).reset_index()
    limit = FALSE_ALARMS / max((~tests.sampler.str.startswith(CONTROL)).sum(), 1)
    return tests.assign(limit=limit, uniform=tests.p_value > limit)


def surprises(summary: pd.DataFrame) -> list[str]:
    """List the right samplers that failed, and the controls that passed."""
    found = []
    for name, tests in summary.groupby("sampler", sort=False):
        failed = ", ".join(tests.parameter[~tests.uniform])
        if failed and not str(name).startswith(CONTROL):
            found.append(f"{name} FAILED its calibration, on {failed}.")
        if not failed and str(name).startswith(CONTROL):
            found.append(f"{name} is wrong, but passed: there are too few replicates to tell.")
    return found
