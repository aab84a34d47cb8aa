"""What the paper concludes in words, each put to a stated test."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from strauss_scr.model.choices import Model
from strauss_scr.sampler.draws.convergence import mcse
from strauss_scr.sampler.draws.result import Fit
from strauss_scr.studies.paper import published, tables
from strauss_scr.studies.paper.comparison import STANDARD_ERRORS


class Claim(NamedTuple):
    quantity: str  # the claim, and what would count as its holding
    finding: str
    agrees: bool


def simulation_claims(replicates: pd.DataFrame) -> Iterator[Claim]:
    for row in tables.wilcoxon(replicates).numbers.sort_values(["measure", "a"]).itertuples():
        yield Claim(
            f"Strauss has the smaller {tables.MEASURE_NAMES[row.measure]} at a = {row.a:g}, "
            f"with p < {published.WILCOXON_BOUND}",
            f"difference {row.difference:+.1f}, p = {row.p_value:.2g}",
            row.difference < 0 and row.p_value < published.WILCOXON_BOUND,
        )
    table = tables.table1(replicates).numbers.set_index(["model", "a"])
    strauss, independence = table.xs("strauss"), table.xs("independence")
    strongest = independence.iloc[-1]
    yield Claim(
        "Independence underestimates n at the largest a, by more than two standard errors",
        f"bias {strongest.bias:+.2f} (SE {strongest.bias_se:.2f})",
        strongest.bias < -2 * strongest.bias_se,
    )
    gaps = independence.width90 - strauss.width90
    yield Claim(
        "Independence has the wider intervals at every a", f"by {_listed(gaps)}", (gaps > 0).all()
    )
    yield Claim(
        "The posterior mean of a rises with the true a",
        _listed(strauss.mean_a),
        strauss.mean_a.is_monotonic_increasing,
    )


def vole_claims(fits: Mapping[Model, Fit]) -> Iterator[Claim]:
    n, a, b = (fits["strauss"].posterior[name].values for name in ("n", "a", "b"))
    independent_n = fits["independence"].posterior["n"].values
    gap, gap_se = n.mean() - independent_n.mean(), np.hypot(mcse(n), mcse(independent_n))
    yield Claim(
        "The Strauss model gives the larger population",
        f"by {gap:.1f} animals (SE {gap_se:.1f})",
        gap > STANDARD_ERRORS * gap_se,
    )
    yield _mode_claim(a, b)
    strong = ((a > 1) & (b == 4)).sum() / max((b == 4).sum(), 1)
    yield Claim("Given b = 4, a is probably above 1", f"probability {strong:.2f}", strong > 0.5)
    within = ((b >= 6) & (b <= 9)).mean()
    yield Claim("The range is probably 6 to 9 m", f"probability {within:.2f}", within > 0.5)


def _mode_claim(a: np.ndarray, b: np.ndarray) -> Claim:
    """Judge the paper's claim of where a and b have their mode.

    It holds unless another cell, a to the nearest half, is clearly more probable.
    """
    halves = np.round(2 * a) / 2
    nodes = pd.DataFrame({"a": halves.ravel(), "b": b.ravel()})
    top_a, top_b = nodes.value_counts().idxmax()
    theirs = (halves == published.MODE["a"]) & (b == published.MODE["b"])
    lead = ((halves == top_a) & (b == top_b)).astype(float) - theirs
    return Claim(
        "The likeliest values are a = {a:g}, to the nearest half, and b = {b:g}".format(
            **published.MODE
        ),
        f"a = {top_a:g}, b = {top_b:g}",
        not lead.any() or lead.mean() <= STANDARD_ERRORS * mcse(lead),
    )


def _listed(values: pd.Series) -> str:
    return ", ".join(f"{value:.2f}" for value in values)
