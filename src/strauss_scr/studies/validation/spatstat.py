"""The fixed-n Strauss process simulated by spatstat's `rmh`."""

import numpy as np
import pandas as pd
import shapely

from strauss_scr.sampler.draws.convergence import mcse
from strauss_scr.studies.validation.rscript import r_seed, run_r
from strauss_scr.survey.trapping import Domain

BURN_IN = 500  # shifts for each point


def spatstat_close_pairs(
    domain: Domain, *, a: float, b: float, n: int, draws: int, steps: int, seed: int
) -> tuple[float, float]:
    """E[P_b | a, b, n] and its standard error, from `draws` patterns `steps` shifts apart."""
    pairs = _rmh(domain, seed, a=a, b=b, n=n, draws=draws, steps=steps)["pairs"]
    return float(pairs.mean()), mcse(pairs.to_numpy()[None])


def time_rmh(domain: Domain, *, a: float, b: float, n: int, shifts: int, seed: int) -> float:
    """The CPU seconds of one call that makes `shifts` shifts, after burn-in, and saves nothing."""
    return float(_rmh(domain, seed, a=a, b=b, n=n, draws=1, steps=shifts)["seconds"].iloc[0])


def _rmh(domain: Domain, seed: int, **settings: float) -> pd.DataFrame:
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(domain)))
    vertices, ring = shapely.get_coordinates(rings, return_index=True)
    repeats_first = np.diff(ring, append=-1) != 0
    x, y = vertices[~repeats_first].T
    return run_r(
        "strauss.R",
        rings={"x": x, "y": y, "ring": ring[~repeats_first]},
        burn_in=BURN_IN * settings["n"],
        seed=r_seed(seed),
        **settings,
    )
