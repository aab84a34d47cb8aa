"""The pair-correlation function: close pairs of centres, relative to independent centres.

Pairs are counted in rings, and divided by the mean count of simulated independent patterns in
the same domain. That corrects for edges of any shape, and for covariates.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from strauss_scr.survey.spacing import close_pairs

Pattern = NDArray[np.float64]  # (n, 2)
RINGS = 12


def pair_correlation(
    patterns: Mapping[str, Sequence[Pattern]], null: Sequence[Pattern], reach: float
) -> pd.DataFrame:
    """The mean and 95% band of each set of patterns, and of `null` under the name `envelope`."""
    edges = np.linspace(0, reach, RINGS + 1)
    shares = {
        name: _ring_shares(group, edges) for name, group in {**patterns, "envelope": null}.items()
    }
    expected = shares["envelope"].mean(axis=0)
    tables = []
    for name, share in shares.items():
        ratio = share / np.where(expected > 0, expected, np.nan)
        low, high = np.quantile(ratio, [0.025, 0.975], axis=0)
        columns = {"distance": (edges[1:] + edges[:-1]) / 2, "mean": ratio.mean(axis=0)}
        tables.append(pd.DataFrame({"centres": name, **columns, "q025": low, "q975": high}))
    return pd.concat(tables, ignore_index=True)


def shuffle_patterns(patterns: Sequence[Pattern], seed: int) -> list[Pattern]:
    """Deal many patterns' points out again: this keeps their density and undoes any avoidance."""
    points = np.random.default_rng(seed).permutation(np.concatenate(patterns))
    return np.split(points, np.cumsum([len(pattern) for pattern in patterns])[:-1])


def _ring_shares(patterns: Sequence[Pattern], edges: NDArray[np.float64]) -> NDArray[np.float64]:
    """Find each pattern's share of its pairs in each ring."""
    shares = [
        np.histogram(close_pairs(points, edges[-1])[2], edges)[0] / math.comb(len(points), 2)
        for points in patterns
        if len(points) > 1
    ]
    return np.array(shares) if shares else np.full((1, RINGS), np.nan)
