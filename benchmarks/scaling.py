"""How time and memory grow with a survey, and whether they depend on the traps being a grid."""

import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from measure import Ratio, in_new_process, peak_megabytes, timed
from strauss_scr.errors import FitWarning
from strauss_scr.fitting.one_model import fit
from strauss_scr.kernels.moves.annealing import AnnealRange
from strauss_scr.kernels.moves.centres import NormalShift
from strauss_scr.model.priors import PAPER_PRIORS
from strauss_scr.model.specification import Specification
from strauss_scr.sampler.chain import Chain
from strauss_scr.sampler.compiling import compile_kernels
from strauss_scr.sampler.layout.site import lay_out
from strauss_scr.sampler.problem import Problem
from strauss_scr.simulation.surveys import simulate_survey
from strauss_scr.strauss.constants.cache import build_constants
from strauss_scr.strauss.constants.grid import Grid
from strauss_scr.studies.paper.design import TRUTH
from strauss_scr.survey.trap_grid import trap_grid
from strauss_scr.survey.trapping import Survey

SPACING = 7.0
SMALL, LARGE = (12, 16), (40, 48)  # columns and rows of traps
AREA_PER_TRAP = 110 * 159 / 192  # as for the voles


def tenfold() -> Iterator[Ratio]:
    compile_kernels()  # here, so that the compiler's memory is counted on neither side
    small, large, scattered = (
        in_new_process(_costs, *case) for case in [(SMALL, False), (LARGE, False), (LARGE, True)]
    )
    for name in small:
        detail = f"{large[name]:.4g}; {small[name]:.4g}"
        yield Ratio(f"Ten times the survey: {name}", large[name] / small[name], None, 12, detail)
    name = "microseconds a sweep"
    yield Ratio(f"Scattered traps against a grid: {name}", scattered[name] / large[name])


def _costs(shape: tuple[int, int], scattered: bool) -> dict[str, float]:
    compile_kernels()
    problem = _problem(shape, scattered)
    grid = replace(Grid.for_priors(problem.spec.priors), draws=1000)  # the same at every size
    constants, building = timed(lambda: build_constants(problem.domain, grid, cores=1))
    chain = Chain(lay_out([replace(problem, constants=constants)]), seed=1)
    chain.cycle.moves = [move for move in chain.cycle.moves if not isinstance(move, AnnealRange)]
    for window in (50, 100, 200):
        chain.warm_up(window)
    draws = 1_000_000 // problem.spec.priors.max_population
    seconds = np.median([timed(lambda: chain.run(draws))[1] for _ in range(15)])
    sweep = seconds / (draws * sum(isinstance(move, NormalShift) for move in chain.schedule))
    warnings.simplefilter("ignore", FitWarning)  # this fit is here for its memory alone
    fit(problem.survey, problem.domain, priors=problem.spec.priors, constants=constants, draws=2000)
    return {
        "microseconds a sweep": sweep * 1e6,
        "seconds for the constants": building,
        "peak MB": peak_megabytes(),
    }


def _problem(shape: tuple[int, int], scattered: bool) -> Problem:
    """The paper's simulation study, with the area and the animals in proportion to the traps."""
    traps = trap_grid(columns=shape[0], rows=shape[1], spacing=SPACING, corner=(0, 0))
    middle, times = traps.mean(axis=0), len(traps) // (SMALL[0] * SMALL[1])
    half = np.multiply(shape, AREA_PER_TRAP**0.5 / 2)
    domain = shapely.box(*(middle - half), *(middle + half))
    if scattered:
        traps = np.random.default_rng(1).uniform(0, 2 * middle, traps.shape)
    truth = replace(TRUTH, n=TRUTH.n * times, a=1.0)
    survey = simulate_survey(Survey.from_arrays(traps, 8), domain, truth, seed=1).survey
    priors = replace(PAPER_PRIORS, max_population=PAPER_PRIORS.max_population * times)
    return Problem(survey, domain, Specification(priors))
