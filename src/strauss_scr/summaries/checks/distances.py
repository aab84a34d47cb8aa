"""Whether the lengths of moves are as mixed as the detection function expects."""

import numpy as np

from strauss_scr.summaries.checks.check import POWER, Check, Misfit, Remedy, each
from strauss_scr.summaries.predictive import Tallies


def _spread(tallies: Tallies) -> float:
    """The coefficient of variation: the fit matches the mean distance, but need not its shape."""
    steps = tallies.distances
    return float(steps.std() / steps.mean()) if steps.any() else 0.0 if len(steps) else np.nan


CHECK = Check(
    "recapture distances",
    "SD over mean",
    each(_spread),
    high=Misfit(
        "There are more very short and very long moves than the detection function allows. Look "
        "too for animals that moved home or were misidentified.",
        (POWER, Remedy("rho", "h2"), Remedy("lambda", "bk")),
    ),
    low=Misfit(
        "Moves are more alike in length than the detection function expects.",
        (POWER, Remedy("lambda", "Bk")),
    ),
)
