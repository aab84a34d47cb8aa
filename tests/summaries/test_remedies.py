"""A failed check says what to type, and typing it cures the fault."""

import json
import shlex
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from report.surveys import DESIGN, TRUTH, Page, simulated
from strauss_scr.cli import main
from strauss_scr.model.detection import Observation
from strauss_scr.survey.covariates import Covariates
from strauss_scr.survey.writing import write_survey

CAMERAS = replace(DESIGN, detector="proximity")
EAST = Covariates(("x",), (-16, -16), (4, 88), np.linspace(-2, 2, 22).reshape(1, 22, 1), *np.eye(2))
SHY_AND_BOLD = {"lambda:h2=2": 2.7, "proportion:h2=1": 0.7, "proportion:h2=2": 0.3}
WEATHER = {f"lambda:t={k}": -2.3 * (k % 2 == 0) for k in range(2, 9)}


def full_traps():
    return simulated(replace(DESIGN, detector="single"), replace(TRUTH, n=100, lambda_=1))


def with_effects(formula, effects, **truth):
    return simulated(CAMERAS, replace(TRUTH, effects=effects, **truth), formula=formula)


FAULTS = {
    "per_animal": lambda: with_effects("lambda ~ h2", SHY_AND_BOLD, n=85, lambda_=0.1),
    "per_trap": lambda: simulated(truth=replace(TRUTH, n=250, beta=(-1.5, 2.5)), covariates=EAST),
    "per_occasion": lambda: with_effects("lambda ~ t", WEATHER),
    "distances": lambda: simulated(
        CAMERAS,
        replace(TRUTH, rho=0.5, kappa=0.55, lambda_=20),
        observation=Observation("exponential-power"),
    ),
    "same_trap": lambda: with_effects("lambda ~ bk", {"lambda:bk": 3}, rho=10, lambda_=0.03),
    "shared_traps": full_traps,
}


def fit(survey, folder, *words):
    files = [*map(str, write_survey(survey, folder)), "--out", str(folder / "fit")]
    detector = [] if survey.detector != "proximity" else ["--detector", "proximity"]
    usual = ["--buffer", "16", "--shape", "rectangle", "--ess", "150", "--chains", "2"]
    assert main(["fit", *files, *usual, *detector, *words]) == 0
    return pd.read_csv(folder / "fit/report-data/checks.csv", index_col="check")


@pytest.mark.slow
@pytest.mark.parametrize("check", FAULTS)
def test_typing_the_remedy_cures_the_fault(tmp_path, check):
    survey, usual = FAULTS[check](), ["--model", "independence"]
    before = fit(survey, tmp_path, *usual)
    assert before.verdict[check] == "fails"
    assert before["try"][before.verdict != "fails"].isna().all()
    assert (
        fit(survey, tmp_path, *usual, *shlex.split(before["try"][check])).verdict[check] != "fails"
    )


@pytest.mark.slow
def test_full_traps_get_no_verdict_until_they_are_named(tmp_path, capsys):
    def evidence():
        return json.loads((tmp_path / "fit/evidence.json").read_text())

    fit(full_traps(), tmp_path, "--ranges", "4,8")
    withheld = evidence()
    assert withheld["verdict"] == "withheld"
    assert withheld["bayes_factor"] > 0
    assert "Fit again with: --detector single" in capsys.readouterr().out
    text = Page(tmp_path / "fit/report.html").text
    assert "The verdict is withheld" in text
    assert "That weight rests on a Bayes factor that cannot be trusted" in text

    fit(full_traps(), tmp_path, "--ranges", "4,8", *shlex.split(withheld["try"]))
    assert evidence()["verdict"] in ("against", "inconclusive")


@pytest.mark.parametrize(("make", "warned"), [(full_traps, True), (simulated, False)])
def test_check_says_when_traps_look_single_catch(tmp_path, capsys, make, warned):
    assert main(["check", *map(str, write_survey(make(), tmp_path))]) == 0
    assert ("Give --detector single" in capsys.readouterr().out) == warned
