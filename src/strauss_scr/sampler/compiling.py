"""Filling Numba's disk cache ahead of time, so that many jobs do not each compile the kernels."""

import shapely

from strauss_scr.model.choices import Method, Schedule
from strauss_scr.model.priors import PAPER_PRIORS
from strauss_scr.model.specification import Specification
from strauss_scr.strauss.process import simulate_centres
from strauss_scr.survey.trapping import Survey

_SQUARE = shapely.box(0, 0, 10, 10)


def compile_process() -> None:
    """The kernels that simulate the Strauss process: all that the constants need."""
    simulate_centres(_SQUARE, n=2, a=1, b=1, seed=0)


def compile_kernels(
    all_methods: bool = False, *, method: Method = "table", schedule: Schedule = "tuned"
) -> None:
    """The sampler for one method and schedule, or for all of them."""
    from strauss_scr.sampler.chain import Chain
    from strauss_scr.sampler.problem import Problem

    every: list[tuple[Method, Schedule]] = [
        ("table", "tuned"),
        ("table", "published"),
        ("exchange", "tuned"),
        ("pseudolikelihood", "tuned"),
    ]
    compile_process()
    design = Survey.from_arrays([[5, 5]], occasions=1)
    for how, order in every if all_methods else [(method, schedule)]:
        problem = Problem(design, _SQUARE, Specification(PAPER_PRIORS, "independence"), how, order)
        Chain(problem, seed=0).warm_up(2)


def compile_varying(method: Method = "table") -> None:
    """The sampler for formulas, occupied traps and populations."""
    from strauss_scr.sampler.problem import Problem
    from strauss_scr.sampler.run import new_chains

    design, spec = (
        Survey.from_arrays([[5, 5]], 1),
        Specification(PAPER_PRIORS, "independence", "single"),
    )
    new_chains([Problem(design, _SQUARE, spec, method)], [0])[0].warm_up(2)
