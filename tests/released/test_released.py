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

STORED = Path(__file__).with_name("46da3a9")
RECORD = json.loads((STORED / "interface.json").read_text())
NUMBERS = json.loads((STORED / "numbers.json").read_text())


def breaks(then, now):
    """Whether a call that fitted the old arguments can fail, or mean something else, now."""
    by_position = [word for word in then if not word.startswith("*")]
    kept = {word.lstrip("*") for word in now}
    needed = {word for word in now if "=" not in word and not word.startswith("**")}
    return (
        now[: len(by_position)] != by_position
        or any(word.lstrip("*") not in kept for word in then)
        or not needed <= set(then)
    )


@pytest.mark.parametrize(
    ("now", "broken"),
    [
        (["x", "y=1", "z=2", "*seed", "*cores=None"], False),
        (["y=1", "x", "*seed"], True),
        (["x", "y=2", "*seed"], True),
        (["x", "y=1"], True),
        (["x", "y=1", "*seed", "*cores"], True),
    ],
)
def test_the_comparison_of_arguments(now, broken):
    assert breaks(["x", "y=1", "*seed"], now) == broken


@pytest.mark.parametrize("module", RECORD["modules"])
def test_names_and_signatures(module):
    for name, then in RECORD["modules"][module].items():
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


def test_flags_and_their_choices():
    now = interface.flags()
    for command, flags in RECORD["flags"].items():
        for flag, choices in flags.items():
            assert set(choices) <= set(now[command][flag]), f"{command} {flag}"


def test_config_keys():
    assert set(RECORD["config"]) <= set(interface.config_keys(Config))


def test_the_config_that_a_run_saved():
    def within(then, now):
        if isinstance(then, dict):
            return all(within(value, now[key]) for key, value in then.items())
        if isinstance(then, list) and then and isinstance(then[0], dict):
            return all(map(within, then, now))
        return then == now

    saved = yaml.safe_load((STORED / "config.yaml").read_text())
    for key in ("captures", "traps"):
        saved["surveys"]["example"][key] = str(ROOT / saved["surveys"]["example"][key])
    assert within(saved, resolve(saved, ROOT).plain())


def test_the_table_of_constants():
    constants = scr.Constants.load(STORED / "constants.npz")
    assert constants.log_constant(1.5, 20, 80) == pytest.approx(NUMBERS["log_constant"], rel=1e-12)
    fit = scr.Fit.load(STORED / "habitat/posterior-strauss.nc")
    constants.check(fit.domain, fit.priors)


@pytest.mark.parametrize("folder", ["survey", "habitat"])
def test_posteriors_give_the_same_summary(folder):
    then = pd.read_csv(STORED / folder / "summary.csv").drop(columns=["ess", "rhat"])
    now = scr.Analysis.load(STORED / folder).summary()
    pd.testing.assert_frame_equal(now[then.columns], then, rtol=1e-9)


def test_a_survey_its_covariates_and_its_centres():
    stored = scr.Analysis.load(STORED / "habitat")
    read = scr.read_survey(ROOT / "data/example/captures.csv", ROOT / "data/example/traps.csv")
    for name in ("traps", "occasions", "effort", "captures", "removed", "animal_names"):
        assert np.array_equal(getattr(stored.survey, name), getattr(read, name))
    assert stored.covariates.at(read.traps)[:, 0].tolist() == NUMBERS["covariate"]
    assert stored.lead.centres_at(3).sum(axis=0) == pytest.approx(NUMBERS["centres"], rel=1e-12)


def test_the_report_is_redrawn(tmp_path):
    scr.write_report(scr.Analysis.load(STORED / "survey"), tmp_path)
    assert "How many?" in Page(tmp_path / "report.html").text
    for name in ("estimates", "centres", "detection", "interaction", "movements"):
        then, now = (
            pd.read_csv(f / f"report-data/{name}.csv") for f in (STORED / "survey", tmp_path)
        )
        pd.testing.assert_frame_equal(now[then.columns], then, rtol=1e-9)
