"""The examples in docs/code.md join the moves as they are written there."""

import importlib.util
import re
import sys

import numpy as np
import pytest
import shapely

from sampler.small import LIMIT, distance
from strauss_scr.kernels.animals import Animals
from strauss_scr.kernels.process.independent import Abundance, Pool
from strauss_scr.kernels.process.surface import Surface
from strauss_scr.kernels.random import new_stream
from strauss_scr.kernels.site import Site, rows_for
from strauss_scr.sampler.tuning.births import FittedBirths
from strauss_scr.sampler.tuning.centres import WalkCentres
from strauss_scr.strauss.geometry import window_of
from workflow.runs import ROOT

SIDE, MOST = 4.0, 4
IMPORTS = """
import math
from strauss_scr.kernels.animals import Animals
from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.observation.model import ObservationModel
from strauss_scr.kernels.process.independent import PointProcess
from strauss_scr.kernels.structs import virtual
"""


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/code.md").read_text(), re.DOTALL)
    path = tmp_path_factory.mktemp("joining") / "joining_examples.py"
    path.write_text("\n".join([IMPORTS, *blocks]))
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = sys.modules[path.stem] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def exact_means(strength):
    """Of n and of the caught animal's x, by Monte Carlo over uniform centres."""
    places = np.random.default_rng(1).uniform(0, SIDE, (2, MOST, 400_000))
    masses, moments, weight = [], [], 1 - places[0, 0] / SIDE
    for n in range(1, MOST + 1):
        if n > 1:
            squares = ((places[:, : n - 1] - places[:, n - 1, None]) ** 2).sum(axis=0)
            weight = weight * places[0, n - 1] / SIDE * np.exp(-(strength / (1 + squares)).sum(0))
        masses.append(n * weight.mean())  # any of the n could be the one that was caught
        moments.append(n * (weight * places[0, 0]).mean())
    return np.average(range(1, MOST + 1), weights=masses), sum(moments) / sum(masses)


def test_a_new_process_and_a_new_observation_model_give_the_exact_posterior(examples):
    rows, stream = rows_for(MOST), new_stream(1)
    animals = Animals(1, rows, 0)
    animals.n, animals.x[:], animals.y[:] = 1, 1, 1
    process = examples.SoftCoreProcess(
        window=window_of(shapely.box(0, 0, SIDE, SIDE)),
        surface=Surface(),
        animals=animals,
        populations=[Abundance(limit=MOST, pool=Pool(log_odds=np.log(np.arange(MOST) + 1.0)))],
        slot=np.zeros(rows),
        strength=2.0,
    )
    site = Site(process, examples.GradientSearch(stream=stream, width=SIDE), stream)
    site.refresh()
    moves = WalkCentres(site, np.ones(rows)), FittedBirths(site, 0, rho=1.0)
    n, x = np.transpose(
        [([m.apply() for m in moves], animals.n, animals.x[0])[1:] for _ in range(20_000)]
    )
    exact_n, exact_x = exact_means(2.0)
    assert max(distance(n, exact_n), distance(x, exact_x)) < LIMIT
    assert distance(n, exact_means(0.0)[0]) > 3 * LIMIT
