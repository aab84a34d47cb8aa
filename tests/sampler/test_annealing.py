"""Annealing between two ranges leaves the posterior as it was."""

from dataclasses import replace

import numpy as np
import pytest

from sampler.small import LIMIT, constants, distance
from strauss_scr.fitting.specifying import complete
from strauss_scr.fitting.study_area import StudyArea
from strauss_scr.kernels.moves import annealing
from strauss_scr.kernels.moves.annealing import AnnealRange
from strauss_scr.kernels.process.constants import ConstantTable
from strauss_scr.kernels.process.neighbours import AdjustableGrid
from strauss_scr.kernels.tasks import ThreadedTasks
from strauss_scr.model.parameters import Parameters
from strauss_scr.model.specification import Specification
from strauss_scr.sampler import schedules
from strauss_scr.sampler.chain import Chain
from strauss_scr.sampler.layout.site import lay_out
from strauss_scr.sampler.moves import Moves
from strauss_scr.sampler.sampling import RunLength, Sampling
from strauss_scr.sampler.terms.interaction import Interaction
from strauss_scr.simulation.surveys import simulate_survey
from strauss_scr.studies.validation.design import DOMAIN, ONE_PERIOD, PRIORS
from strauss_scr.survey.populations import split

TRUTH = Parameters(n=20, rho=1, lambda_=0.5, a=1, b=1.5)


def chain_for(sessions, formulas):
    surveys = {
        f"session={k}" * (sessions > 1): simulate_survey(ONE_PERIOD, DOMAIN, TRUTH, seed=k).survey
        for k in range(sessions)
    }
    populations = split(surveys)
    spec, _ = complete(Specification(PRIORS), populations, formulas, ())
    problems = [
        StudyArea(population, DOMAIN).problem(spec, Sampling(RunLength(), 1), None)
        for population in populations
    ]
    chain = Chain(lay_out([replace(problem, constants=constants()) for problem in problems]), 1)
    for window in (50, 100, 300):
        chain.warm_up(window)
    return chain


def drift(chain, monkeypatch, error=0.0):
    """The change in a and b over runs of annealing, each begun from a draw of the plain moves."""
    monkeypatch.setattr(schedules, "MANY_ANIMALS", 0)
    (anneal,), own, changes = (
        schedules.annealing_moves(Moves(chain.state)),
        chain.state[Interaction].avoidances[0],
        [],
    )
    right = own.table
    wrong = ConstantTable(right.ranges, right.max_strength, right.series * (1 + error))
    for _ in range(3000):
        chain.run(5)
        before, own.table = np.array([own.a, own.b]), wrong
        for _ in range(6):
            anneal.apply()
        own.table = right
        chain.state.refresh()
        changes.append([own.a, own.b] - before)
    return np.transpose(changes)


@pytest.mark.slow
@pytest.mark.parametrize(("sessions", "formulas"), [(1, []), (2, ["lambda ~ bk"])])
def test_annealing_changes_b_without_a_drift(sessions, formulas, monkeypatch):
    a, b = drift(chain_for(sessions, formulas), monkeypatch)
    assert (b != 0).mean() > 0.1
    assert max(distance(a, 0), distance(b, 0)) < LIMIT


@pytest.mark.slow
def test_annealing_with_the_wrong_constants_drifts(monkeypatch):
    changes = drift(chain_for(1, []), monkeypatch, error=0.2)
    assert max(distance(each, 0) for each in changes) > LIMIT


@pytest.mark.parametrize(("costly", "interval"), [(-1, 2), (1000, 1)])
def test_costly_annealing_is_made_on_every_second_draw(costly, interval, monkeypatch):
    monkeypatch.setattr(schedules, "MANY_ANIMALS", 0)
    monkeypatch.setattr(annealing, "COSTLY", costly)
    chain = chain_for(1, [])
    chain.run(40)
    assert next(chain.cycle.reachable(AnnealRange)).visits.sum() == 40 / interval


def test_narrow_cells_for_short_ranges_change_no_draw(monkeypatch):
    monkeypatch.setattr(schedules, "MANY_ANIMALS", 0)
    layouts = chain_for(1, []).state.layouts
    changing, wide = Chain(layouts, 1), Chain(layouts, 1)
    (grid,), (other,) = (chain.cycle.reachable(AdjustableGrid) for chain in (changing, wide))
    other.layouts, sizes = other.layouts[-1:], set()
    for _ in range(100):
        assert changing.run(2).draws.tobytes() == wide.run(2).draws.tobytes()
        sizes.add(grid.cell)
    assert len(sizes) == 2


def test_surveys_are_annealed_on_spare_cores_to_the_same_draws(monkeypatch):
    monkeypatch.setattr(schedules, "MANY_ANIMALS", 0)
    layouts = chain_for(3, []).state.layouts
    alone, threaded = (Chain(layouts, 1, threads) for threads in (1, 3))
    assert alone.run(200).draws.tobytes() == threaded.run(200).draws.tobytes()
    (tasks,) = threaded.cycle.reachable(ThreadedTasks)
    assert tasks.pool._threads
    assert next(threaded.cycle.reachable(AnnealRange)).accepted
