"""Settling in turn beside the Strauss process. docs/model.md quotes the result."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import pdist

import strauss_scr as scr
from strauss_scr.model.dynamics import Dynamics
from strauss_scr.model.specification import Specification
from strauss_scr.simulation.dynamics import simulate_open

DOMAIN, N, RANGE = shapely.box(0, 0, 110, 159), 150, 6.0
DESIGN = scr.Survey.from_arrays([[5, 5], [9, 9]], (1, 1))
PRIORS = scr.Priors(400, (RANGE,), scr.LogNormal(1, 1), scr.LogNormal(0, 1))
SPEC = Specification(PRIORS, "strauss", dynamics=Dynamics((1.0,), "static"))


@pytest.mark.parametrize(("a", "like"), [(0, 0), (1, 0.95), (2, 1.8)])
def test_it_spaces_animals_like_a_slightly_weaker_strauss_process(a, like):
    truth = scr.Parameters(N, 5, 0.1, a=a, b=RANGE, survival=0.5)
    worlds = (simulate_open(DESIGN, DOMAIN, SPEC, truth, seed) for seed in range(150))
    pairs = [(pdist(world.periods[0].centres) < RANGE).sum() for world in worlds]
    mean, se = scr.mean_close_pairs(DOMAIN, a=like, b=RANGE, n=N, draws=1000, steps=200, seed=1)
    assert abs(np.mean(pairs) - mean) < 4 * np.hypot(se, np.std(pairs) / len(pairs) ** 0.5)


def test_steps_leave_an_even_density_even():
    """On a disc, where the opposite sides of the bounding box do not meet."""
    disc, spec = shapely.Point(0, 0).buffer(100), replace(SPEC, dynamics=Dynamics((1.0,)))
    truth = scr.Parameters(40_000, 0.1, 1e-6, survival=1, dispersal=40)
    last = simulate_open(DESIGN, disc, spec, truth, 1).periods[-1].centres
    assert (np.hypot(*last.T) < 50).mean() == pytest.approx(0.25, abs=0.008)
