"""Constants for a prior under which longer ranges allow fewer points, found range by range."""

from dataclasses import replace

import numpy as np
import pandas as pd

from strauss_scr.model.priors import Priors
from strauss_scr.parallel import Progress
from strauss_scr.strauss.constants import shared
from strauss_scr.strauss.constants.cache import cached_constants
from strauss_scr.strauss.constants.grid import Grid
from strauss_scr.strauss.constants.table import Constants
from strauss_scr.strauss.geometry import fingerprint
from strauss_scr.survey.trapping import Domain

SWEEPS = 1000  # for each cell of a range that has to be simulated


def constants_by_range(
    domain: Domain, priors: Priors, *, cores: int | None = None, progress: Progress | None = None
) -> Constants:
    """Read each range's from the shared table, or simulate them if the ground is too narrow."""
    series = np.zeros((len(priors.ranges), shared.DEGREE + 1, priors.max_population + 1))
    for k, (b, most) in enumerate(zip(priors.ranges, priors.room(domain.area), strict=True)):
        own = replace(priors, ranges=(b,), max_population=max(int(most), 2), most_neighbours=None)
        if shared.suits(domain, own):
            found = shared.shared_constants(domain, own)
        else:
            grid = Grid.for_priors(own, SWEEPS)
            found = cached_constants(domain, grid, cores=cores, progress=progress)
        _, terms, sizes = found.series.shape
        series[k, :terms, :sizes] = found.series[0]
    return Constants(fingerprint(domain), Grid.for_priors(priors), pd.DataFrame(), series)
