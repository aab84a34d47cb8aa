"""The numbers that the paper prints, and how precisely it can have known them."""

from pathlib import Path
from typing import Literal

import pandas as pd

from strauss_scr.model.choices import Model

# From the text of its case study: (model, parameter) -> {probability: quantile}.
QUANTILES: dict[tuple[Model, str], dict[float, float]] = {
    ("strauss", "n"): {0.5: 163, 0.05: 148, 0.95: 178},
    ("independence", "n"): {0.5: 157, 0.05: 144, 0.95: 173},
    ("strauss", "pi2"): {0.05: 0.88, 0.95: 0.94},
}
MODE = {"a": 0.5, "b": 8}
WILCOXON_BOUND = 0.001

# The paper gives no Monte Carlo errors for the voles. These are the effective sample sizes of one
# chain of its sampler and length, measured on the voles with the `published` schedule.
PAPER_ESS: dict[Model, dict[str, int]] = {
    "strauss": {"n": 220, "rho": 2600, "lambda": 3900, "a": 480, "b": 210, "pi1": 300, "pi2": 7000},
    "independence": {"n": 1200, "rho": 2900, "lambda": 4300, "pi1": 1900, "pi2": 10_000},
}


def reference(name: Literal["simulation", "voles"]) -> pd.DataFrame:
    """Table 1 or 2 of the paper, above the results of an independent implementation."""
    return pd.read_csv(Path(__file__).parent / "reference" / f"{name}.csv")
