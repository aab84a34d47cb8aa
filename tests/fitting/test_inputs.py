"""`fit`, `analyse` and `estimate` take one path, from files, DataFrames or a Survey."""

import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import strauss_scr as scr
from strauss_scr.fitting import pilot
from strauss_scr.model.priors import SCALE_FREE
from strauss_scr.survey.notes import Caution, causes

FILES = [Path(__file__).parents[2] / f"data/example/{name}.csv" for name in ("captures", "traps")]
QUICK = {"model": "independence", "ess": 50, "chains": 2}


def forms():
    return [FILES, list(map(pd.read_csv, FILES)), [scr.read_survey(*FILES)]]


def test_every_form_and_both_ways_to_fit_give_the_same_draws():
    analyses = [scr.analyse(*given, options=scr.FitOptions(**QUICK)) for given in forms()]
    fits = [*(own.lead for own in analyses), *(scr.fit(*given, **QUICK) for given in forms())]
    assert all(fit.posterior.equals(fits[0].posterior) for fit in fits)
    assert ["command" in own.settings for own in analyses] == [True, False, False]


def test_estimate_takes_every_form():
    plain = {"formula": ["lambda ~ 1", "rho ~ 1", "density ~ 1"]}
    first, *others = (scr.estimate(*given, **QUICK, **plain).lead for given in forms())
    assert all(fit.posterior.equals(first.posterior) for fit in others)


def test_frames_as_pandas_makes_them():
    traps = pd.DataFrame({"x": [0, 30.5], "y": [0, 0]}, index=["A", "B"])
    captures = pd.DataFrame(
        {
            "animal": pd.array([7, 7, 8], "Int64"),
            "date": pd.to_datetime(["2024-06-01", "2024-06-03", "2024-06-02"]),
            "trap": pd.Categorical(["A", "B", "B"]),
            "weight": [20.5, 20.5, np.nan],
        }
    )
    survey = scr.read_survey(captures, traps)
    assert (survey.animal_names, survey.trap_names) == (("7", "8"), ("A", "B"))
    assert sorted(survey.captures.tolist()) == [[0, 0, 0], [0, 2, 1], [1, 1, 1]]
    np.testing.assert_array_equal(survey.animal_covariates["weight"], [20.5, np.nan])
    with pytest.raises(scr.InputError, match=r"<captures>, line 3: .*'C'"):
        scr.read_survey(captures.assign(trap=["A", "B", "C"]), traps)


def test_frames_with_no_header_go_by_position():
    captures, traps = [[1, "a", 1, "A"], [1, "a", 2, "B"]], [["A", 0, 0], ["B", 30, 0]]
    assert scr.read_survey(pd.DataFrame(captures), pd.DataFrame(traps)).n_captures == 2


@pytest.mark.parametrize(
    ("more", "cause"),
    [({"detector": "count"}, "give detector to read_survey"), ({"traps": FILES[1]}, "own traps")],
)
def test_a_survey_is_not_read_again(more, cause):
    with pytest.raises(scr.InputError, match=cause):
        scr.estimate(scr.read_survey(*FILES), **more)


def test_fit_raises_a_limit_that_proves_tight(monkeypatch):
    survey = scr.read_survey(*FILES)
    roomy = scr.fit(survey, survey.buffer(60), **QUICK)
    monkeypatch.setattr(pilot, "HEADROOM", -1)
    raised = scr.fit(survey, survey.buffer(60), **QUICK)
    assert raised.warnings == ()
    assert raised.points.mean() == pytest.approx(roomy.points.mean(), rel=0.05)


def test_fit_gives_several_populations_the_prior_that_analyse_does():
    survey = scr.read_survey(*FILES)
    surveys = {"site=a": survey, "site=b": survey}
    assert scr.fit(surveys, survey.buffer(60), **QUICK).priors.inclusion == SCALE_FREE


def test_a_caution_stays_one_when_it_is_stored(tmp_path):
    notes = "Plain.", Caution("doubtful.")
    assert causes(pickle.loads(pickle.dumps(notes))) == ["doubtful."]
    survey = replace(scr.read_survey(*FILES), notes=notes)
    scr.analyse(survey, options=scr.FitOptions(**QUICK)).save(tmp_path)
    assert causes(scr.Analysis.load(tmp_path).survey.notes) == ["doubtful."]
