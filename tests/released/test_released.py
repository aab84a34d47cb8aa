"""Programs and files made for a release go on working. `record.py` made the folders here."""

import json
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import strauss_scr as scr
from released import interface
from report.surveys import Page
from strauss_scr.workflow.config.schema import Config, resolve
from workflow.runs import ROOT


@pytest.fixture(params=interface.RELEASES, ids=lambda folder: folder.name)
def stored(request):
    return request.param


def recorded(folder, name="interface"):
    return json.loads((folder / f"{name}.json").read_text())


def breaks(then, now):
    """Whether a call that fitted the old arguments can fail, or mean something else, now."""
    by_position = [word for word in then if not word.startswith("*")]
    # An argument that had no default may gain one.
    kept = {own for word in now for own in (word.lstrip("*"), word.lstrip("*").partition("=")[0])}
    needed = {word for word in now if "=" not in word and not word.startswith("**")}
    return (
        any(
            old not in (new, new.partition("=")[0])
            for old, new in zip(by_position, now, strict=False)
        )
        or any(word.lstrip("*") not in kept for word in then)
        or not needed <= set(then)
    )


@pytest.mark.parametrize(
    ("now", "broken"),
    [
        (["x", "y=1", "z=2", "*seed", "*cores=None"], False),
        (["x=0", "y=1", "*seed"], False),
        (["y=1", "x", "*seed"], True),
        (["x", "y=2", "*seed"], True),
        (["x", "y=1"], True),
        (["x", "y=1", "*seed", "*cores"], True),
    ],
)
def test_the_comparison_of_arguments(now, broken):
    assert breaks(["x", "y=1", "*seed"], now) == broken


def test_names_and_signatures(stored):
    modules = recorded(stored)["modules"]
    for module, name in [(m, n) for m, names in modules.items() for n in names]:
        then = modules[module][name]
        now = interface.describe(getattr(import_module(module), name))
        if isinstance(then, list):
            assert not breaks(then, now), name
        elif then is not None:
            assert then.keys() <= now.keys(), name
            # A pydantic model's fields are keywords, whatever their order.
            assert not [m for m, words in then.items() if words and breaks(words, now[m])], name


def test_an_old_path_works_as_the_first_import_and_gives_the_same_object():
    program = (
        "from strauss_scr.analysis import Analysis\n"
        "from strauss_scr.model import *\n"
        "import strauss_scr.reading.habitat, strauss_scr as scr\n"
        "assert (Analysis, Priors) == (scr.Analysis, scr.Priors)\n"
        "assert strauss_scr.reading.habitat.read_habitat is scr.read_habitat\n"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_flags_and_their_choices(stored):
    now = interface.flags()
    for command, flags in recorded(stored)["flags"].items():
        for flag, choices in flags.items():
            assert set(choices) <= set(now[command][flag]), f"{command} {flag}"


def test_config_keys(stored):
    assert set(recorded(stored)["config"]) <= set(interface.config_keys(Config))


def test_the_config_that_a_run_saved(stored):
    def within(then, now):
        if isinstance(then, dict):
            return all(within(value, now[key]) for key, value in then.items())
        if isinstance(then, list) and then and isinstance(then[0], dict):
            return all(map(within, then, now))
        return then == now

    saved = yaml.safe_load((stored / "config.yaml").read_text())
    for key in ("captures", "traps"):
        saved["surveys"]["example"][key] = str(ROOT / saved["surveys"]["example"][key])
    assert within(saved, resolve(saved, ROOT).plain())


def test_the_table_of_constants(stored):
    constants = scr.Constants.load(stored / "constants.npz")
    assert constants.log_constant(1.5, 20, 80) == pytest.approx(
        recorded(stored, "numbers")["log_constant"], rel=1e-12
    )
    fit = scr.Fit.load(stored / "habitat/posterior-strauss.nc")
    constants.check(fit.domain, fit.priors)


@pytest.mark.parametrize(
    "summary",
    sorted(Path(__file__).parent.glob("*/*/summary.csv")),
    ids=lambda file: "/".join(file.parts[-3:-1]),
)
def test_posteriors_give_the_same_summary(summary):
    then = pd.read_csv(summary).drop(columns=["ess", "rhat"])
    now = scr.Analysis.load(summary.parent).summary()
    pd.testing.assert_frame_equal(now[then.columns], then, rtol=1e-9)


def test_a_survey_its_covariates_and_its_centres(stored):
    analysis = scr.Analysis.load(stored / "habitat")
    read = scr.read_survey(ROOT / "data/example/captures.csv", ROOT / "data/example/traps.csv")
    for name in ("traps", "occasions", "effort", "captures", "removed", "animal_names"):
        assert np.array_equal(getattr(analysis.survey, name), getattr(read, name))
    assert (
        analysis.covariates.at(read.traps)[:, 0].tolist()
        == recorded(stored, "numbers")["covariate"]
    )
    assert analysis.lead.centres_at(3).sum(axis=0) == pytest.approx(
        recorded(stored, "numbers")["centres"], rel=1e-12
    )


@pytest.mark.slow
def test_the_report_is_redrawn(stored, tmp_path):
    scr.write_report(scr.Analysis.load(stored / "survey"), tmp_path)
    assert "Density was" in Page(tmp_path / "report.html").text
    for name in ("estimates", "centres", "detection", "interaction", "movements"):
        then, now = (
            pd.read_csv(f / f"report-data/{name}.csv") for f in (stored / "survey", tmp_path)
        )
        pd.testing.assert_frame_equal(now[then.columns], then, rtol=1e-9)


@pytest.mark.slow
def test_a_fit_of_populations_keeps_the_meaning_of_its_formulas(tmp_path):
    stored = Path(__file__).with_name("6b520cd")
    analysis, then = scr.Analysis.load(stored / "populations"), recorded(stored, "numbers")
    first, second = (analysis.lead.populations[f"session={k},sex=M"] for k in (1, 2))
    sizes, animal = first.parameters_at(2).effects, {"sex": "M", "b": 1, "weight": 12.0}
    effects = [first.design.log_ratio(name, sizes, animal) for name in ("lambda", "rho")]
    assert effects == pytest.approx(then["effects"], rel=1e-12)
    assert second.centres_at(3).sum(axis=0) == pytest.approx(then["males"], rel=1e-12)
    scr.write_report(analysis, tmp_path)
    assert "session=2,sex=M" in Page(tmp_path / "report.html").text


def test_an_estimate_that_was_stored_as_two_fits_keeps_its_answer(tmp_path):
    stored = Path(__file__).parent / "3d3c2a8/estimate"
    analysis = scr.Analysis.load(stored)
    scr.write_report(analysis, tmp_path)
    assert "stored by an earlier release" in Page(tmp_path / "report.html").text
    then, now = (pd.read_csv(f / "report-data/estimates.csv") for f in (stored, tmp_path))
    answer = then.model == "estimate"
    pd.testing.assert_frame_equal(now.loc[answer, then.columns], then[answer], rtol=1e-9)
    assert now["mean"].tolist() == pytest.approx(then["mean"].tolist())
    weights = json.loads((stored / "report-data/facts.json").read_text())["weights"]
    assert analysis.weights == pytest.approx(weights)
