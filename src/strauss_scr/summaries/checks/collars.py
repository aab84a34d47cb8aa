"""Whether the captures agree with the collars on how far animals range."""

import numpy as np

from strauss_scr.summaries.checks.check import Check, Misfit, Remedy, each

CHECK = Check(
    "scale of captures and collars",
    "mean distance between captures",
    each(lambda tallies: float(tallies.distances.mean()) if len(tallies.distances) else np.nan),
    high=Misfit(
        "Animals moved further between captures than the collars allow. Bait may draw them from "
        "afar, or the fixes may be from another season or of one sex only. Compare a fit without "
        "--telemetry.",
        (),
    ),
    low=Misfit(
        "Animals moved less between captures than the collars suggest. They may return to the "
        "trap that caught them, or the fixes may be from another season or of one sex only. "
        "Compare a fit without --telemetry.",
        (Remedy("lambda", "bk"),),
    ),
    applies=lambda spec: bool(spec.design.fixes),
)
