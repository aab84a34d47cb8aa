"""The model of a search: its rates, its grid, and its fits."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.stats import norm

import strauss_scr as scr
from report.surveys import Page
from sampler.small import constants
from strauss_scr.cli import main
from strauss_scr.model.specification import Specification
from strauss_scr.sampler.layout import search_grid
from strauss_scr.sampler.layout.site import lay_out
from strauss_scr.sampler.problem import Problem
from strauss_scr.sampler.state import ChainState
from strauss_scr.simulation.surveys import simulate_captures
from strauss_scr.studies.validation.calibration import rank_replicates
from strauss_scr.studies.validation.uniformity import summarise, surprises

PRIORS = scr.Priors(20, (5.0,), scr.LogNormal(np.log(10), 0.2), scr.LogNormal(0, 1))
SQUARE, LINE = shapely.box(0, 0, 300, 300), shapely.LineString([(-500, 150), (800, 150)])
BENT = shapely.LineString([(0, 0), (200, 130), (10, 90), (170, 260)])
TURNOVER = "--occasions 1,1,1 --survival .7 --recruitment .3"
STATIC = "--open --movement static"
DATA = Path(os.environ.get("STRAUSS_SCR_DATA", "data/raw"), "secr")


def expected_finds(design, centres, detection="half-normal", shape=1.0):
    """Read them from the kernels, as minus the log chance of no find with lambda 1 and rho 10."""
    spec = Specification(PRIORS, "independence", design.detector, scr.Observation(detection))
    (layout,) = lay_out([Problem(design, design.rectangle(60), spec)])
    state = ChainState([layout], seed=0)
    state.detection.values[:3] = np.log([10, 1, shape])
    state.sites[0].observation.update_parameters()
    x, y = (np.reshape(centres, (-1, 1, 2)) - layout.origin).transpose(2, 0, 1)
    return -state.sites[0].log_weights_at(0, x, y)[:, 0].astype(float)


@pytest.mark.parametrize("ground", [SQUARE, LINE])
@pytest.mark.parametrize(
    ("detection", "shape"),
    [("half-normal", 1), ("exponential", 1), ("exponential-power", 1.5), ("hazard-rate", 6)],
)
def test_lambda_is_the_finds_in_a_whole_range(ground, detection, shape):
    design, observation = scr.search_design([ground]), scr.Observation(detection)
    assert expected_finds(design, (150, 150), detection, shape) == pytest.approx(1, abs=0.012)
    truth = scr.Parameters(1, 10, 4000, z=shape, kappa=shape)
    survey = simulate_captures(
        design, np.full((1, 2), 150.0), truth, seed=1, observation=observation
    )
    assert survey.n_captures == pytest.approx(4000, abs=4 * 4000**0.5)


def test_the_rate_near_a_corner_is_the_share_of_the_range_inside():
    centres = np.array([[0, 0], [7, 150], [-12, 9], [290, 304]])
    share = (norm.cdf((300 - centres) / 10) - norm.cdf(-centres / 10)).prod(axis=1)
    assert expected_finds(scr.search_design([SQUARE]), centres) == pytest.approx(share, abs=0.003)


@pytest.mark.parametrize("ground", [BENT, BENT.buffer(12)])
def test_halving_the_cells_hardly_changes_the_area_that_is_sampled(ground, monkeypatch):
    design = scr.search_design([ground], 4)
    centres = np.indices((100, 120)).reshape(2, -1).T * 3.0 - 50
    monkeypatch.setattr(search_grid, "PRIOR_FINDS", 1)
    areas = []
    for cells in (0.5, 2, 4):
        monkeypatch.setattr(search_grid, "CELLS_PER_SCALE", cells * np.exp(-0.2))
        areas.append(-np.expm1(-expected_finds(design, centres)).sum())
    assert abs(areas[1] / areas[2] - 1) < 0.005 < abs(areas[0] / areas[2] - 1)


@pytest.mark.slow
@pytest.mark.skipif(not (DATA / "FTHLcapt.txt").exists(), reason="needs secr's lizards")
def test_the_horned_lizards_agree_with_secr(tmp_path):
    words = "--detector area --once --buffer 80 --model independence"
    files = [str(DATA / f"FTHL{name}.txt") for name in ("capt", "trap")]
    assert main(["fit", *files, *words.split(), "--out", str(tmp_path)]) == 0
    means = pd.read_csv(tmp_path / "summary.csv").set_index("parameter")["mean"]
    assert means.expected_density == pytest.approx(8.01, abs=1.06 / 2)
    assert means.rho == pytest.approx(18.5, abs=0.6)
    assert "Searched ground and finds" in Page(tmp_path / "report.html").pictures()
    assert scr.Analysis.load(tmp_path).survey.searched[0].area == 90_000


@pytest.mark.parametrize(
    ("command", "truth", "model"),
    [
        ("fit", "--occasions 2", "--formula lambda~t"),
        ("fit", "--occasions 1,1", "--by period"),
        pytest.param("fit", f"{TURNOVER} {STATIC}", STATIC, marks=pytest.mark.slow),
        pytest.param("estimate", "--occasions 2", "", marks=pytest.mark.slow),
    ],
)
def test_a_simulated_search_is_fitted_and_reported(tmp_path, command, truth, model):
    lines = "".join(f"t{y} 0 {y}\nt{y} 150 {y + 10}\nt{y} 300 {y}\n" for y in range(0, 200, 40))
    (tmp_path / "lines.txt").write_text(lines)
    shared = ["--detector", "transect", "--buffer", "60", "--out", str(tmp_path / "out")]
    words = ["--n", "60", "--rho", "15", "--lambda", "1.5", *truth.split(), *shared]
    assert main(["simulate", str(tmp_path / "lines.txt"), *words]) == 0
    files = [str(tmp_path / "out" / name) for name in ("captures.csv", "traps.csv")]
    density = json.loads((tmp_path / "out/truth.json").read_text())["density"]
    assert main([command, *files, *model.split(), "--ess", "100", *shared]) == 0
    rows = pd.read_csv(tmp_path / "out/summary.csv").query("parameter == 'density'")
    assert (abs(rows["mean"] - density) < 3.5 * rows.sd).all()
    assert "Finds per block of ground" in Page(tmp_path / "out/report.html").text


def test_terms_that_need_traps_are_refused():
    design = scr.search_design([SQUARE], 2)
    for formula in ("lambda ~ bk", "lambda ~ (1|trap)"):
        with pytest.raises(scr.InputError, match="a search cannot"):
            scr.fit(design, SQUARE, priors=PRIORS, formula=formula)


@pytest.mark.slow
def test_calibration_passes_beside_a_control_that_fails():
    names = ["area-once", "transect", "control-ignores-once"]
    assert surprises(summarise(rank_replicates(names, range(30), constants(), seed=1))) == []
