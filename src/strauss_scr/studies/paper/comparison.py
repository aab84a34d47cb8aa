"""Each of the paper's numbers beside ours, and whether Monte Carlo error explains the gap."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from strauss_scr.model.choices import Model
from strauss_scr.report.labels import MODEL_NAMES
from strauss_scr.sampler.draws.convergence import ess, mcse
from strauss_scr.sampler.draws.result import Fit
from strauss_scr.studies.paper import published, tables

STANDARD_ERRORS = 3  # of some sixty comparisons, three would fail by chance at 2


class Comparison(NamedTuple):
    quantity: str
    paper: float
    ours: float
    tolerance: float
    decimals: int  # as the paper prints it
    independent: float = np.nan

    @property
    def agrees(self) -> bool:
        return bool(abs(self.ours - self.paper) <= self.tolerance)


def tolerance(our_se: float, paper_se: float, decimals: int) -> float:
    """The largest gap that both Monte Carlo errors and the paper's rounding can explain."""
    return STANDARD_ERRORS * float(np.hypot(our_se, paper_se)) + 0.5 * 10.0**-decimals


def compare_table1(replicates: pd.DataFrame, measures: Sequence[str]) -> Iterator[Comparison]:
    """Compare our Table 1 with the paper's.

    The paper's "MSE" is set beside both of our measures, since it could be either.
    """
    reference = published.reference("simulation").set_index(["source", "model", "a"])
    ours = tables.table1(replicates).numbers
    for measure in measures:
        printed = "posterior_mse" if measure == "mse" else measure
        for _, row in ours.iterrows():
            if ("paper", row.model, row.a) not in reference.index:
                continue
            paper = reference.loc["paper", row.model, row.a]
            yield Comparison(
                f"{tables.MEASURE_NAMES[measure]}, {MODEL_NAMES[row.model]}, a = {row.a:g}",
                paper[printed],
                row[measure],
                tolerance(row[f"{measure}_se"], paper[f"{printed}_se"], 2),
                2,
                reference.loc["independent", row.model, row.a][measure],
            )


def compare_table2(fits: Mapping[Model, Fit]) -> Iterator[Comparison]:
    reference = published.reference("voles").set_index(["source", "model", "parameter"])
    for (model, name), paper in reference.xs("paper").iterrows():
        draws = fits[model].posterior[name].values.astype(float)
        independent = reference.loc["independent", model, name]
        sd = draws.std(ddof=1)
        # By the delta method, the SD errs as the mean of these terms does.
        squares = (draws - draws.mean()) ** 2 / (2 * sd or 1)
        for statistic, ours, terms in (("mean", draws.mean(), draws), ("sd", sd, squares)):
            decimals = 1 if (name, statistic) == ("n", "mean") else 2
            paper_se = terms.std() / np.sqrt(published.PAPER_ESS[model][name])
            yield Comparison(
                f"{name}, {statistic}, {MODEL_NAMES[model]}",
                paper[statistic],
                ours,
                tolerance(mcse(terms), paper_se, decimals),
                decimals,
                independent[statistic],
            )


def compare_quantiles(fits: Mapping[Model, Fit]) -> Iterator[Comparison]:
    """Compare our Table 2 with the paper's.

    The paper's "90%" limits are set beside our 90% and 95% ones, since they could be either.
    """
    wider = {0.05: 0.025, 0.95: 0.975}
    for (model, name), quantiles in published.QUANTILES.items():
        draws = fits[model].posterior[name].values
        decimals = 0 if name == "n" else 2
        readings = [(p, p) for p in quantiles] + [(p, wider[p]) for p in wider if name == "n"]
        for printed, probability in readings:
            label = "median" if probability == 0.5 else f"{100 * probability:g}% point"
            our_se = _quantile_se(draws, probability, ess(draws))
            paper_se = _quantile_se(draws, probability, published.PAPER_ESS[model][name])
            yield Comparison(
                f"{name}, {label}, {MODEL_NAMES[model]}",
                quantiles[printed],
                float(np.quantile(draws, probability)),
                tolerance(our_se, paper_se, decimals),
                decimals,
            )


def _quantile_se(draws: NDArray, probability: float, size: float) -> float:
    """Find a quantile's Monte Carlo error.

    From `size` independent draws. A span of two errors each way smooths a whole-numbered n.
    """
    reach = 2 * np.sqrt(probability * (1 - probability) / size)
    low, high = np.quantile(draws, np.clip([probability - reach, probability + reach], 0, 1))
    return float(high - low) / 4
