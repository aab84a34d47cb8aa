"""What a chain keeps up to date move by move equals what is worked out afresh."""

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import pdist

from sampler.small import constants
from strauss_scr.kernels.neighbours import FAR
from strauss_scr.kernels.schedules import refresh
from strauss_scr.kernels.strauss import Process, new_pattern, start_uniform, trace_pairs
from strauss_scr.model.parameters import Parameters
from strauss_scr.sampler.chain import Chain
from strauss_scr.simulation.surveys import simulate_survey
from strauss_scr.strauss.geometry import origin_of
from strauss_scr.studies.validation.samplers import DOMAIN, SAMPLERS
from strauss_scr.studies.validation.uniformity import CONTROL

TRUTH = Parameters(20, rho=1.0, lambda_=0.5, a=1.0, b=1.5, pi2=0.7)
PROBLEMS = [
    pytest.param(case.truth, id=name, marks=[pytest.mark.slow] * (case.truth.method != "table"))
    for name, case in SAMPLERS.items()
    if not name.startswith(CONTROL)
]
APPROXIMATE = SAMPLERS["direct-strauss"].truth.but(method="pseudolikelihood")
PROBLEMS.append(pytest.param(APPROXIMATE, id="pseudolikelihood", marks=pytest.mark.slow))


def chain_for(problem):
    survey = simulate_survey(problem.survey, DOMAIN, TRUTH, seed=1).survey
    table = constants() if problem.method == "table" else None
    return Chain(problem.but(survey=survey, constants=table), seed=1)


def cached(state):
    animals, n = state.animals, state.now.points
    return np.vstack([animals.exposure[:, :n], animals.score[:n], animals.log_likelihood[:n]])


@pytest.mark.parametrize("problem", PROBLEMS)
def test_after_a_long_run(problem):
    chain = chain_for(problem)
    state = chain.state
    chain.warm_up(100)
    for _ in range(20):
        chain.run(150)
        n, cells = state.now.points, state.cells
        x, y = state.animals.x[:n], state.animals.y[:n]
        assert shapely.intersects_xy(DOMAIN, *(np.column_stack([x, y]) + origin_of(DOMAIN)).T).all()
        if problem.spec.interacting:
            assert np.array_equal([cells.x[cells.slot[:n]], cells.y[cells.slot[:n]]], [x, y])
            assert (cells.x < FAR / 2).sum() == n
        kept = cached(state)
        refresh(state, chain.problem.target)
        np.testing.assert_allclose(kept, cached(state), rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize(("n", "a", "b"), [(30, 1.0, 2.0), (300, 0.1, 3.0), (300, 3.0, 0.5)])
def test_the_running_count_of_pairs(n, a, b):
    chain = chain_for(SAMPLERS["strauss-tuned"].truth)
    target, stream = chain.problem.target, chain.state.stream
    points = new_pattern(target.window, n, b)
    start_uniform(points, target.window, n, stream)
    process, sweeps = Process(n, a, b, np.zeros(0)), np.zeros(300_000 // n)
    pairs = trace_pairs(points, target.window, target.data.habitat, process, stream, sweeps)
    assert pairs == (pdist(np.column_stack([points.x, points.y])[:n]) < b).sum()
