"""The fixes of a world's collars, from animals that wander in steps of five minutes."""

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from scipy.signal import lfilter

from strauss_scr.seeds import derive
from strauss_scr.studies.worlds.waiting import range_factors
from strauss_scr.studies.worlds.world import World
from strauss_scr.survey.trapping import Survey

STEPS = 12  # in an hour
CROSSING_HOURS, CROSSING_SD = 48.0, 0.3  # the median animal's, and the SD of their logarithms
ERROR, MISSED = 15.0, 0.1  # metres along an axis, and the share of fixes that fail


def fixes_of(world: World, survey: Survey, centres: NDArray[np.float64], seed: int) -> pd.DataFrame:
    """Each occasion is a day. An animal is named by its number among the centres."""
    rng, hours = np.random.default_rng(derive(seed, "collars")), 24 * survey.n_occasions
    among = np.flatnonzero(shapely.contains_xy(survey.rectangle(world.rho), *centres.T))
    ranges, tables = world.rho * range_factors(world, len(centres), seed), []
    for animal in rng.choice(among, min(world.collars, len(among)), replace=False):
        pull = 1 / (STEPS * CROSSING_HOURS * rng.lognormal(0, CROSSING_SD))
        steps = rng.normal(0, np.sqrt(2 * pull), (hours * STEPS, 2))
        steps[0] = rng.normal(size=2)
        path = centres[animal] + ranges[animal] * lfilter([1], [1, pull - 1], steps, axis=0)
        x, y = rng.normal(path[::STEPS], ERROR).T.round(1)
        times = np.datetime64("2024-03-01T00:00") + np.arange(hours).astype("m8[h]")
        table = pd.DataFrame({"animal": animal, "time": times.astype(str), "x": x, "y": y})
        tables.append(table[rng.random(hours) >= MISSED])
    return pd.concat(tables)
