"""What a population needs to keep apart: its constants, its prior of b, and ways to count pairs."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.animals import Animals
from strauss_scr.kernels.process.constants import ConstantTable
from strauss_scr.kernels.process.independent import Abundance
from strauss_scr.kernels.process.neighbours import AdjustableGrid
from strauss_scr.kernels.process.pair_counts import PairCounter
from strauss_scr.kernels.process.range_prior import RangePrior
from strauss_scr.kernels.process.strauss import Avoidance
from strauss_scr.sampler.layout.site import SiteLayout
from strauss_scr.sampler.problem import Problem
from strauss_scr.sampler.rough_constants import rough_table


def range_priors(
    problems: Sequence[Problem], abundances: Sequence[Abundance]
) -> dict[Abundance, RangePrior]:
    """Make a prior for each b, and find each population's."""
    groups: dict[str, dict[Abundance, NDArray]] = {}
    for problem, own in zip(problems, abundances, strict=True):
        groups.setdefault(problem.names["b"], {})[own] = _room(problem)
    found: dict[Abundance, RangePrior] = {}
    for group in groups.values():
        n = np.arange(max(own.limit for own in group) + 1)[:, None]
        roomy = [(np.minimum(n, own.limit) <= room).sum(axis=1) for own, room in group.items()]
        found |= dict.fromkeys(group, RangePrior(populations=list(group), roomy=roomy))
    return found


def avoidance_of(
    layout: SiteLayout,
    number: int,
    animals: Animals,
    abundance: Abundance,
    range_prior: RangePrior,
    slot: NDArray,
) -> Avoidance:
    problem, window = layout.problems[number], layout.window
    table, room = _table(problem), _room(problem).tolist()
    if problem.method == "table":
        grid = AdjustableGrid(window, dict(zip(table.ranges, room, strict=True)), slot)
    else:  # whose moves also count at ranges that are only proposed
        grid = AdjustableGrid(window, {problem.spec.priors.ranges[-1]: abundance.limit}, slot)
        grid.layouts = grid.layouts[-1:]
    counters = {
        most: PairCounter(
            window, max(most, 1), layout.rows, table.ranges[np.less_equal(most, room)]
        )
        for most in set(room)
    }
    return Avoidance(
        animals=animals,
        number=number,
        abundance=abundance,
        fewest=problem.own.certain,
        grid=grid,
        table=table,
        range_prior=range_prior,
        member=range_prior.populations.index(abundance),
        log_growth=np.zeros(abundance.limit),
        pairs=np.zeros(len(table.ranges)),
        counters=[counters[most] for most in room],
    )


def _table(problem: Problem) -> ConstantTable:
    tabled = problem.method == "table" and problem.constants
    return tabled.table if tabled else rough_table(problem)


def _room(problem: Problem) -> NDArray[np.int64]:
    return problem.spec.priors.room(problem.domain.area, _table(problem).ranges)
