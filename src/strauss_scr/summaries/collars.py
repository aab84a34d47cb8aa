"""Each collared animal's range, from its own fixes alone."""

import numpy as np
import pandas as pd

from strauss_scr.sampler.layout.tracks import tracks_of
from strauss_scr.summaries.home_range import SHARE
from strauss_scr.survey.populations import Surveys
from strauss_scr.survey.trapping import HECTARE

RADIUS = np.sqrt(-2 * np.log(1 - SHARE))  # in scales
QUANTILES = {"rho_q025": 0.025, "rho": 0.5, "rho_q975": 0.975}


def collar_ranges(surveys: Surveys) -> pd.DataFrame:
    """The range is the circle in which the animal spends 95% of its time, in hectares."""
    rows = []
    for label, survey in surveys.items():
        if not (collars := survey.collars):
            continue
        for name, own, track in zip(collars.names, collars.spans, tracks_of(collars), strict=True):
            weights = track.weights
            logs = np.interp([*QUANTILES.values()], weights.cumsum() - weights / 2, track.log_rho)
            row = {"collar": name, "survey": label, "caught": name in survey.animal_names}
            row |= {"fixes": own.stop - own.start, "effective_fixes": track.effective_fixes}
            row["days"] = np.ptp(collars.days[own])
            row["crossing_time"] = np.exp(weights @ track.log_time) if collars.timed else np.nan
            row |= {"x": weights @ track.x, "y": weights @ track.y}
            rows.append(row | dict(zip(QUANTILES, np.exp(logs), strict=True)))
    table = pd.DataFrame(rows)
    return table.assign(range_ha=np.pi * RADIUS**2 * table.rho**2 / HECTARE)
