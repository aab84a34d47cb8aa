"""The maps that collared animals may select from."""

from collections.abc import Sequence

import numpy as np
import shapely

from strauss_scr.reading.options import ReadOptions
from strauss_scr.survey.covariates import Covariates
from strauss_scr.survey.trapping import Survey

AVAILABLE = 4.0  # SDs of a collar's fixes


def read_selected(specs: list[str], surveys: Sequence[Survey], options: ReadOptions) -> Covariates:
    """They must cover the traps and the fixes. Other ground without a value takes the nearest."""
    from strauss_scr.reading.maps.covariates import read_covariates

    used, ranges = [shapely.multipoints(own.traps) for own in surveys], []
    for collars in (own.collars for own in surveys if own.collars):
        for span, spread in zip(collars.spans, collars.spreads, strict=True):
            used.append(shapely.linestrings(collars.places[span]))
            ranges.append(
                shapely.Point(collars.places[span].mean(axis=0)).buffer(AVAILABLE * spread)
            )
    needed = shapely.union_all(shapely.buffer(shapely.convex_hull(np.array(used)), 1))
    return read_covariates(
        specs, shapely.union_all([needed, *ranges]), surveys[0].crs, options, needed
    )
