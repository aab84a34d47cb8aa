"""Constants built on demand, and kept on disk for the next fit on the same domain."""

import hashlib
from contextlib import ExitStack, suppress

import numpy as np
import pandas as pd
from filelock import FileLock

from strauss_scr.caches import cache_folder
from strauss_scr.errors import InputError
from strauss_scr.model.priors import Priors
from strauss_scr.parallel import Progress, in_parallel
from strauss_scr.strauss.constants.grid import Grid, simulate_paths
from strauss_scr.strauss.constants.table import FORMAT_VERSION, Constants
from strauss_scr.strauss.geometry import fingerprint, window_of
from strauss_scr.survey.trapping import Domain


def build_constants(
    domain: Domain, grid: Grid, *, cores: int | None = None, progress: Progress | None = None
) -> Constants:
    window_of(domain)  # once, before the threads ask for it
    shards, shifts = [], np.cumsum([grid.effort(*path)[0] for path in grid.paths])
    if progress:
        progress("Constants", 0.0)
    for shard in in_parallel(lambda path: simulate_paths(domain, grid, [path]), grid.paths, cores):
        shards.append(shard)
        if progress:
            progress("Constants", shifts[len(shards) - 1] / shifts[-1])
    return Constants.from_pairs(domain, grid, pd.concat(shards))


def constants_for(
    domain: Domain, priors: Priors, *, cores: int | None = None, progress: Progress | None = None
) -> Constants:
    grid = Grid.for_priors(priors).pooled_for(domain)
    return cached_constants(domain, grid, cores=cores, progress=progress)


def cached_constants(
    domain: Domain, grid: Grid, *, cores: int | None = None, progress: Progress | None = None
) -> Constants:
    """The cached table, rebuilt if it is missing, damaged or for something else."""
    key = hashlib.sha256(repr((fingerprint(domain), grid, FORMAT_VERSION)).encode()).hexdigest()
    path = cache_folder("constants") / f"{key[:24]}.npz"
    # The lock only saves a second fit the work: the file appears whole or not at all.
    with ExitStack() as held:
        with suppress(OSError, NotImplementedError):
            held.enter_context(FileLock(path.with_suffix(".lock")))
        with suppress(InputError):
            constants = Constants.load(path)
            if (constants.domain, constants.grid) == (fingerprint(domain), grid):
                return constants
        constants = build_constants(domain, grid, cores=cores, progress=progress)
        with suppress(OSError):
            constants.save(path)
    return constants
