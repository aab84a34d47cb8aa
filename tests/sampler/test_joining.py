"""The examples in docs/code.md join the moves as they are written there."""

import importlib.util
import re
import sys

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given

import strauss_scr as scr
from sampler.comparing import SEEDS, find, normal_about_home, ratio_error, symmetric
from sampler.comparing import examples as examples_of
from sampler.small import LIMIT, distance, problem_of
from sampler.states import random_chain, warmed
from strauss_scr.cli import main
from strauss_scr.kernels.animals import Animals, swap_rows
from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.observation.model import ObservationModel
from strauss_scr.kernels.observation.rates import RHO
from strauss_scr.kernels.process.independent import Abundance, PointProcess, Pool
from strauss_scr.kernels.process.surface import Surface
from strauss_scr.kernels.random import integer, new_stream
from strauss_scr.kernels.site import Site, rows_for
from strauss_scr.kernels.structs import virtual
from strauss_scr.model.priors import PAPER_PRIORS
from strauss_scr.sampler.state import ChainState
from strauss_scr.sampler.terms import TERMS
from strauss_scr.sampler.terms.term import Term
from strauss_scr.sampler.tuning.births import FittedBirths
from strauss_scr.sampler.tuning.centres import WalkCentres
from strauss_scr.strauss.geometry import window_of
from strauss_scr.survey.trap_grid import trap_grid
from workflow.runs import ROOT

SIDE, MOST = 4.0, 4
IMPORTS = """
import math
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.stats import norm

from strauss_scr import Parameters, Survey
from strauss_scr.kernels.animals import Animals
from strauss_scr.kernels.coefficients import Coefficients
from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.moves.reweighting import WalkWeights
from strauss_scr.kernels.observation.distance import Distance
from strauss_scr.kernels.observation.trap_index import TrapIndex
from strauss_scr.kernels.observation.extended import FurtherRecords
from strauss_scr.kernels.observation.model import ObservationModel
from strauss_scr.kernels.process.independent import PointProcess
from strauss_scr.kernels.structs import Doubles, Doubles2, virtual
from strauss_scr.model.specification import Specification
from strauss_scr.model.state import State
from strauss_scr.sampler.layout.site import SiteLayout
from strauss_scr.sampler.terms.term import Term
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


def one_caught_animal(kind, observation, **fields):
    rows = rows_for(MOST)
    animals = Animals(1, rows, 0)
    animals.n, animals.x[:], animals.y[:] = 1, 1, 1
    process = kind(
        window=window_of(shapely.box(0, 0, SIDE, SIDE)),
        surface=Surface(),
        animals=animals,
        populations=[Abundance(limit=MOST, pool=Pool(log_odds=np.log(np.arange(MOST) + 1.0)))],
        slot=np.zeros(rows),
        **fields,
    )
    site = Site(process, observation, observation.stream)
    site.refresh()
    return site, [WalkCentres(site, np.ones(rows)), FittedBirths(site, 0, rho=1.0)]


def test_a_new_process_and_a_new_observation_model_give_the_exact_posterior(examples):
    search = examples.GradientSearch(stream=new_stream(1), width=SIDE)
    site, moves = one_caught_animal(examples.SoftCoreProcess, search, strength=2.0)
    animals = site.animals
    n, x = np.transpose(
        [([m.apply() for m in moves], animals.n, animals.x[0])[1:] for _ in range(20_000)]
    )
    exact_n, exact_x = exact_means(2.0)
    assert max(distance(n, exact_n), distance(x, exact_x)) < LIMIT
    assert distance(n, exact_means(0.0)[0]) > 3 * LIMIT


class TwoRecords(ObservationModel):
    """Animals leave records at the rate x / SIDE. Row 0 owns the first, and perhaps the second."""

    @virtual
    def log_likelihood(self, animals: Animals, start: int, stop: int) -> None:
        for i in range(start, stop):
            rate, records = animals.x[i] / SIDE, 3 - animals.caught if i < animals.caught else 0
            animals.log_likelihood[i] = np.log(rate**records) - rate


class ChangeOwner(Move):
    site: Site

    @virtual
    def apply(self) -> None:
        animals, row = self.site.animals, integer(self.stream, 0, self.site.animals.n)
        if self.accepts(np.log(animals.x[row] / animals.x[animals.caught - 1])):
            animals.caught = self.site.proposed.caught = 2 if row else 1
            if animals.n > 1:
                swap_rows(animals, 1, row if row else integer(self.stream, 1, animals.n))
            self.site.evaluate(animals, 0, animals.n)


def test_a_move_can_change_the_number_that_were_caught():
    site, moves = one_caught_animal(PointProcess, TwoRecords(stream=new_stream(1)))
    animals, moves = site.animals, [*moves, ChangeOwner(site.stream, site=site)]
    n, caught = np.transpose(
        [([m.apply() for m in moves], animals.n, animals.caught)[1:] for _ in range(60_000)]
    )
    rates = np.random.default_rng(1).random((MOST, 400_000))
    totals = rates.cumsum(axis=0)
    either = (np.exp(-totals) * totals**2).mean(axis=1)
    one_owner = (np.exp(-totals) * (rates**2).cumsum(axis=0)).mean(axis=1)
    assert distance(n, np.average(range(1, MOST + 1), weights=either)) < LIMIT
    assert distance(caught, 2 - one_owner.sum() / either.sum()) < LIMIT


@examples_of(6)
@given(seed=SEEDS)
def test_paths_twice_as_long_are_the_same_as_half_the_scale(examples, seed):
    class Detour(Term):
        is_in = staticmethod(lambda spec, survey: True)

        def distance(self, layout, earlier):
            return examples.Detours(traps=layout.traps, squares=np.zeros(len(layout.traps.x)))

    layouts = random_chain(seed).state.layouts
    plain, bent = (ChainState(layouts, seed, [*TERMS, *more]) for more in ([], [Detour]))
    bent.detection.values[RHO] += np.log(2)
    bent.refresh()
    for one, other in zip(plain.sites, bent.sites, strict=True):
        expected = pytest.approx(one.animals.log_likelihood[: one.animals.n], rel=1e-3, abs=1e-3)
        assert other.animals.log_likelihood[: one.animals.n] == expected


@pytest.fixture
def survey_with_dens(examples):
    TERMS.append(examples.Dens)
    design = scr.Survey.from_arrays(trap_grid(columns=8, rows=8, spacing=12, corner=(0, 0)), 5)
    truth = scr.Parameters(100, 8, 0.5, effects={"log_den_sd": 1.2})
    yield scr.simulate_survey(design, design.rectangle(30), truth, seed=1).survey
    TERMS.remove(examples.Dens)


@pytest.mark.parametrize(
    ("name", "reversible_for"), [("WalkWeights", symmetric), ("RedrawCentres", normal_about_home)]
)
@examples_of(2)
@given(seed=SEEDS)
def test_a_new_terms_kernel_agrees_with_its_plain_density(
    survey_with_dens, name, reversible_for, seed
):
    domain = survey_with_dens.rectangle(30)
    chain = warmed([problem_of(survey_with_dens, domain, PAPER_PRIORS, "independence")], seed)
    assert ratio_error(chain, find(chain, name), reversible_for) < 0.005


def test_a_new_term_reaches_the_summary(survey_with_dens, tmp_path):
    files = map(str, scr.write_survey(survey_with_dens, tmp_path))
    assert main(["fit", *files, "--out", str(tmp_path / "fit"), "--ess", "200"]) == 0
    rows = pd.read_csv(tmp_path / "fit/summary.csv").query("parameter == 'log_den_sd'")
    assert rows.model.tolist() == ["strauss", "independence"]
    assert (abs(rows["mean"] - 1.2) < 3 * rows.sd).all()
    assert (rows.sd < 0.3).all()
    assert (tmp_path / "fit/report.html").exists()
