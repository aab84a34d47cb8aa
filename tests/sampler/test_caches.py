"""What a chain keeps up to date move by move equals what is worked out afresh."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from scipy.spatial.distance import pdist

from sampler.states import random_chain
from sampler.test_moves import DIRECT, EXCHANGE, PUBLISHED, SEEDS, examples
from strauss_scr.kernels.process.neighbours import FAR
from strauss_scr.kernels.process.simulation import Pattern, PatternChain
from strauss_scr.kernels.random import new_stream
from strauss_scr.sampler import schedules
from strauss_scr.sampler.terms.interaction import Interaction
from strauss_scr.strauss.geometry import habitat_of, window_of
from strauss_scr.studies.validation.design import DOMAIN

MODELS = {
    "any": {},
    "more": {"model": "strauss"},
    "annealed": {"model": "strauss"},
    "published": PUBLISHED,
    "exchange": EXCHANGE,
    "direct": EXCHANGE | {"habitat": "direct"},
    "pseudolikelihood": DIRECT | {"model": "strauss", "method": "pseudolikelihood"},
}
SLOW = ("exchange", "direct", "pseudolikelihood")


def avoidances_of(state):
    return state[Interaction].avoidances if Interaction in state.terms else []


def cached(state):
    found = [[own.points, own.pool.points] for own in state.abundances]
    for trapped in state.trapped:
        animals, rates = trapped.site.animals, trapped.traps.rates
        found += [animals.columns[4:7, : animals.n], rates.rate, rates.precision, rates.trap_rate]
        found += [trapped.traps.time_at_risk, getattr(trapped.site.process, "counts", [])]
    if state.problems[0].method == "table":
        found += [own.log_growth[own.fewest :] for own in avoidances_of(state)]
    return np.concatenate([np.ravel(part) for part in found])


def assert_neighbours_are_filed(own):
    animals, grid = own.animals, own.grid
    rows = np.flatnonzero(animals.population[: animals.n] == own.number)
    x, y = animals.x[rows], animals.y[rows]
    assert np.array_equal([grid.x[grid.slot[rows]], grid.y[grid.slot[rows]]], [x, y])
    assert (grid.x < FAR / 2).sum() == len(rows) == own.abundance.points
    if own.pairs_known:
        apart = pdist(np.column_stack([x, y]))
        np.testing.assert_array_equal(own.pairs, (apart[:, None] < own.table.ranges).sum(axis=0))


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW)) for name in MODELS]
)
@examples(8)
@given(seed=SEEDS)
def test_after_every_move(name, seed):
    with pytest.MonkeyPatch.context() as patch:
        if name == "annealed":
            patch.setattr(schedules, "MANY_ANIMALS", 0)
        chain = random_chain(seed, **MODELS[name])
    state = chain.state
    for move in chain.schedule:
        chain.run(10)
        move.apply()
        for own in avoidances_of(state):
            assert_neighbours_are_filed(own)
        kept = cached(state)
        for layout, site in zip(state.layouts, state.sites, strict=True):
            centres = site.animals.columns[:2, : site.animals.n].T + layout.origin
            assert shapely.intersects_xy(DOMAIN, *centres.T).all()
            if layout.form == "occupied":
                site.observation.update_times_at_risk()
        state.refresh()
        np.testing.assert_allclose(kept, cached(state), rtol=1e-5, atol=1e-4)


@pytest.mark.parametrize(("n", "a", "b"), [(30, 1.0, 2.0), (300, 0.1, 3.0), (300, 3.0, 0.5)])
def test_the_running_count_of_pairs(n, a, b):
    points = Pattern(window_of(DOMAIN), habitat_of(DOMAIN, None), n, b, new_stream(1))
    chain = PatternChain(points=points, n=n, b=b, beta=np.zeros(0), trace=np.zeros(300_000 // n))
    chain.start_uniform()
    pairs = chain.trace_pairs(a)
    assert pairs == (pdist(np.column_stack([points.x, points.y])[:n]) < b).sum()
