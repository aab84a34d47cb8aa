"""The numbers that the paper prints, and how precisely it can have known them."""

from importlib.resources import files
from typing import Literal

import pandas as pd

from strauss_scr.model import Model

# From the text of its case study: (model, parameter) -> {probability: quantile}.
QUANTILES: dict[tuple[Model, str], dict[float, float]] = {
    ("strauss", "n"): {0.5: 163, 0.05: 148, 0.95: 178},
    ("independence", "n"): {0.5: 157, 0.05: 144, 0.95: 173},
    ("strauss", "pi2"): {0.05: 0.88, 0.95: 0.94},
}
MODE = {"a": 0.5, "b": 8}
WILCOXON_BOUND = 0.001

# The paper gives no Monte Carlo errors for the voles. Its one chain is taken to be worth this
# many independent draws.
PAPER_ESS = 500


def reference(name: Literal["simulation", "voles"]) -> pd.DataFrame:
    """Table 1 or 2 of the paper, above the results of an independent implementation."""
    with (files("strauss_scr.paper") / "reference" / f"{name}.csv").open(encoding="utf-8") as table:
        return pd.read_csv(table)
