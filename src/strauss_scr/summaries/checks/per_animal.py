"""Whether animals differ more in how often they are caught than their centres explain."""

import numpy as np

from strauss_scr.summaries.checks.check import SINGLE_CATCH, Check, Misfit, Remedy, each
from strauss_scr.summaries.predictive import Tallies


def _dispersion(tallies: Tallies) -> float:
    counts = tallies.per_animal
    return counts.var() / counts.mean() if len(counts) else np.nan


CHECK = Check(
    "captures per animal",
    "variance over mean",
    each(_dispersion),
    high=Misfit(
        "Animals differ more in how often they are caught than the model allows. Hard-to-catch "
        "animals are then overlooked and n tends to be too low. If you recorded sex or age, put "
        "that in the formula; otherwise allow two hidden classes.",
        (Remedy("lambda", "h2"), Remedy("rho", "h2"), Remedy("lambda", "b")),
    ),
    low=Misfit(
        "Animals are caught more equally often than the model expects, as when they grow shy of "
        "traps or traps fill up.",
        (Remedy("lambda", "b"), SINGLE_CATCH, Remedy("lambda", "B")),
    ),
)
