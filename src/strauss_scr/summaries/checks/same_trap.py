"""Whether animals come back to the trap that last caught them as often as expected."""

import numpy as np

from strauss_scr.summaries.checks.check import POWER, Check, Misfit, Remedy, each, has_traps

_RESPONSES = Remedy("lambda", "bk"), Remedy("lambda", "Bk"), POWER

CHECK = Check(
    "recaptures in the same trap",
    "share",
    each(lambda tallies: (tallies.distances == 0).mean() if len(tallies.distances) else np.nan),
    high=Misfit(
        "Animals return to the same trap more often than the model expects. They may have learnt "
        "where the bait is, or use a small core of their range.",
        _RESPONSES,
    ),
    low=Misfit(
        "Animals return to the same trap less often than the model expects. They may shun a trap "
        "that has caught them, or find it full.",
        _RESPONSES,
    ),
    applies=has_traps,
)
