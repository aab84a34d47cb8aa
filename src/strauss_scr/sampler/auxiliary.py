"""Setting up the exchange algorithm: its working memory, and the rough constants that guide it."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from strauss_scr.kernels.likelihood import Animals
from strauss_scr.kernels.moves.exchange import Auxiliary
from strauss_scr.kernels.moves.interaction import Table, new_tally
from strauss_scr.kernels.schedules import Trace
from strauss_scr.kernels.strauss import new_pattern
from strauss_scr.model.priors import Priors
from strauss_scr.sampler.problem import Problem
from strauss_scr.strauss.constants.grid import Grid, simulate_paths
from strauss_scr.strauss.constants.table import Constants, independence_table
from strauss_scr.strauss.geometry import origin_of, window_of
from strauss_scr.strauss.process import simulate_centres
from strauss_scr.survey.covariates import Covariates
from strauss_scr.survey.trapping import Domain

GUIDE_CELLS = 20  # of a continuous b


def new_auxiliary(problem: Problem, saved: Animals, seed: int) -> Auxiliary:
    priors, domain = problem.spec.priors, problem.domain
    strauss = problem.spec.interacting
    guide = _guide(domain, priors) if strauss else independence_table(priors.max_population)
    probes = simulate_centres(domain, n=256, a=0, b=0, seed=seed) - origin_of(domain)
    return Auxiliary(
        pattern=new_pattern(window_of(domain), priors.max_population, priors.ranges[-1]),
        sweeps=problem.inner_sweeps or 0,
        usage=np.zeros(2, dtype=np.int64),
        saved=saved,
        probes=np.array(probes.T, np.float32, order="C"),
        guide=guide,
        tally=new_tally(guide),
        cell_width=float(np.ptp(priors.ranges)) / GUIDE_CELLS if priors.continuous_range else 0.0,
    )


def guided_by_habitat(problem: Problem, aux: Auxiliary, trace: Trace) -> Auxiliary:
    """Habitat crowds the points together, so the direct model needs a guide at its own beta."""
    beta = tuple(trace.beta.mean(axis=0))
    return aux._replace(
        guide=_guide(problem.domain, problem.spec.priors, problem.spec.covariates, beta)
    )


@lru_cache(maxsize=8)
def _guide(
    domain: Domain, priors: Priors, covariates: Covariates | None = None, beta: Sequence[float] = ()
) -> Table:
    """Rough constants, from about a fiftieth of the shifts that the table method needs."""
    ranges = priors.ranges
    if priors.continuous_range:
        ranges = tuple(np.linspace(ranges[0], ranges[-1], 2 * GUIDE_CELLS + 1)[1::2])
    populations = (2, *(max(round(priors.max_population * share), 2) for share in (0.4, 0.75, 1)))
    grid = Grid(ranges, populations, priors.max_strength, 9, draws=200, burn_in=15, degree=6)
    pairs = simulate_paths(domain, grid, grid.paths, covariates, beta)
    return Constants.from_pairs(domain, grid, pairs).table
