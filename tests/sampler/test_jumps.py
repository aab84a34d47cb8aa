"""An animal that was caught on water between two islands may live on either."""

import numpy as np
import pytest
import shapely

import strauss_scr as scr
from sampler.small import LIMIT, distance
from strauss_scr.sampler.tuning import centres

RHO, RATE, OCCASIONS = 10.0, 0.3, 8
ISLANDS = shapely.box(-30, -10, -15, 10) | shapely.box(15.5, -10, 30, 10)
SURVEY = scr.Survey.from_arrays([[0, 0]], OCCASIONS, [[0, k, 0] for k in range(OCCASIONS)])
PRIORS = scr.Priors(5, (1.0,), scr.LogNormal(np.log(RHO), 1e-3), scr.LogNormal(np.log(RATE), 1e-3))


def exact_chance_of_the_west():
    x, y = np.meshgrid(np.arange(-29.95, 30, 0.1), np.arange(-9.95, 10, 0.1))
    rate = RATE * np.exp(-(x**2 + y**2) / (2 * RHO**2))
    weight = shapely.contains_xy(ISLANDS, x, y) * (rate / (1 + rate)) ** OCCASIONS
    return weight[x < 0].sum() / weight.sum()


def in_the_west():
    settings = {"chains": 1, "draws": 40_000, "snapshots": 2000, "monitor": ["n"]}
    fit = scr.fit(SURVEY, ISLANDS, model="independence", priors=PRIORS, **settings)
    return np.array([fit.centres_at(i)[0, 0] < 0 for i in range(2000)], float)


@pytest.mark.filterwarnings("ignore::strauss_scr.errors.FitWarning")
def test_a_centre_jumps_between_patches_as_often_as_it_should(monkeypatch):
    assert distance(in_the_west(), exact_chance_of_the_west()) < LIMIT
    monkeypatch.setattr(centres, "JUMP_INTERVAL", 10**9)
    assert abs(in_the_west().mean() - exact_chance_of_the_west()) > 0.15
