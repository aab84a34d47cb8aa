"""`estimate` finds what a survey needs, keeps what the user states, and gives one answer."""

import json
import shlex
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import strauss_scr as scr
from report.surveys import Page
from strauss_scr.cli import main
from strauss_scr.fitting.estimation.choosing import judge_parts, kept
from strauss_scr.fitting.options import EstimateOptions
from strauss_scr.studies.field_surveys.summary import field_survey_table
from strauss_scr.studies.field_surveys.worlds import WORLDS
from strauss_scr.studies.worlds.waiting import survey_of
from strauss_scr.studies.worlds.world import World
from strauss_scr.summaries.support import SLIGHT, chance_slight
from strauss_scr.survey.populations import Population

GROUND = {"buffer": 120, "shape": "rectangle"}
QUICK = GROUND | {"model": "independence", "ess": 100, "chains": 2, "cores": 1}


def supports(world, **options):
    survey = survey_of(world, 1)
    found = judge_parts([Population(survey)], EstimateOptions(**GROUND, **options), 1).supports
    return {part.name: own for part, own in found.items()}, [part.name for part in kept(found)]


@pytest.mark.parametrize(
    ("world", "needed"),
    [
        (WORLDS["families"], ["density:sd(family)"]),
        (WORLDS["good-and-bad-traps"], ["lambda:sd(trap)"]),
        (WORLDS["cats-on-cameras"], ["bursts", "rho:sex"]),
        (WORLDS["bears-at-hair-snares"], ["kappa", "lambda:bk"]),
        (World(day_sd=0.8), ["lambda:t"]),
        (World(detector="count", boldness_sd=1), ["lambda:sd(animal)"]),
    ],
)
def test_what_a_world_has_is_supported(world, needed):
    found, _ = supports(world)
    assert min(found[name] for name in needed) > 0.9


def test_a_plain_world_gives_no_part_clear_support():
    found, included = supports(World(detector="count"))
    assert len(found) == 13
    assert max(found.values()) < 0.9
    assert len(included) <= 4


def test_full_traps_are_found_unless_the_detector_is_stated():
    survey = replace(survey_of(World(detector="single", lambda_=0.4), 1), detector="multi")

    def names(**options):
        given = EstimateOptions(**GROUND, **options)
        return [part.name for part in kept(judge_parts([Population(survey)], given, 1)[0])]

    assert "sharing" in names()
    assert "sharing" not in names(detector="multi")


def test_what_is_stated_is_kept(tmp_path):
    files = scr.write_survey(survey_of(WORLDS["bears-at-hair-snares"], 1), tmp_path)
    stated = {"formula": "lambda ~ T", "detection": "half-normal", "rho_prior": (50, 0.5)}
    analysis = scr.estimate(*files, detector="proximity", **QUICK, **stated)
    assert [effect.name for effect in analysis.spec.design.of("lambda")] == ["lambda:T"]
    assert analysis.spec.observation.detection == "half-normal"
    assert analysis.spec.priors.rho == (np.log(50), 0.5)
    assert "rho:sex=M" in analysis.lead.posterior
    assert not analysis.terms.term.str.match("lambda|kappa").any()
    assert "--detection half-normal" in analysis.settings["command"]


def test_a_bad_option_is_bad_input():
    with pytest.raises(scr.InputError, match="bufer"):
        scr.estimate("captures.csv", "traps.csv", bufer=3)


@pytest.fixture(scope="module")
def misread(tmp_path_factory):
    """The command's results, where one capture was moved to the far corner."""
    folder, survey = tmp_path_factory.mktemp("misread"), survey_of(World(), 2)
    away = np.hypot(*survey.mean_positions.T) * (survey.captures_per_animal > 3)
    row = np.flatnonzero(survey.captures[:, 0] == away.argmax())[-1]
    survey.captures[row, 2] = np.hypot(*survey.traps.T).argmin()
    files = map(str, scr.write_survey(survey, folder))
    words = ["--buffer", "120", "--shape", "rectangle", "--ess", "100", "--chains", "2"]
    # The evidence of clumps is borderline here, and clumps would rule out a mixture.
    words += ["--formula", "density ~ 1"]
    assert main(["estimate", *files, "--out", str(folder / "out"), *words]) == 0
    return folder / "out", survey.captures[row] + 1


def test_the_report_lists_the_wrong_capture_and_what_it_would_have_cost(misread):
    out, capture = misread
    first = pd.read_csv(out / "report-data/suspects.csv").iloc[0]
    assert [first.animal, first.occasion, first.trap] == capture.tolist()
    assert first.probability > 0.99
    terms = pd.read_csv(out / "terms.csv").set_index("term")
    assert terms.included["misread"]
    text = Page(out / "report.html").text
    assert "put down to the wrong animal. The survey shows this clearly." in text
    assert f"would be about {terms.n_without['misread']:.0f} (" in text


def test_the_answer_is_the_mixture_of_the_fits_and_comes_back_from_its_folder(misread):
    out, _ = misread
    summary = pd.read_csv(out / "summary.csv")
    means = summary[summary.parameter == "n"].set_index("model")["mean"]
    weights = json.loads((out / "report-data/facts.json").read_text())["weights"]
    assert 0 < weights["strauss"] < 0.9
    assert means["estimate"] == pytest.approx(sum(w * means[m] for m, w in weights.items()))
    assert abs(means["estimate"] - 140) < 35
    pd.testing.assert_frame_equal(scr.Analysis.load(out).summary(), summary, check_dtype=False)


def test_the_printed_command_repeats_the_estimate(misread, tmp_path):
    out, _ = misread
    command = json.loads((out / "settings.json").read_text())["settings"]["command"]
    assert main([*shlex.split(command)[1:-1], str(tmp_path), "--no-report"]) == 0
    assert (tmp_path / "summary.csv").read_text() == (out / "summary.csv").read_text()


@pytest.mark.slow
def test_families_widen_the_interval_and_take_the_weight_from_avoidance(tmp_path):
    files = scr.write_survey(survey_of(WORLDS["families"], 1), tmp_path)
    analysis = scr.estimate(*files, **QUICK | {"model": None})
    even = scr.fit(analysis.survey, analysis.domain, model="independence", ess=200)
    answer = analysis.summary().query("parameter == 'n'").iloc[-1]
    assert answer.sd > 1.5 * even.posterior["n"].std()
    assert chance_slight(analysis.checked, "density:sd(family)") < SLIGHT / 20
    assert analysis.weights == {"independence": 1.0}


@pytest.mark.slow
def test_populations_and_a_region_each_get_an_answer(tmp_path):
    files = scr.write_survey(survey_of(WORLDS["good-and-bad-traps"], 1), tmp_path)
    (region := tmp_path / "region.csv").write_text("x,y\n0,0\n270,0\n270,270\n0,270\n")
    analysis = scr.estimate(*files, by=("sex",), region=region, covariate=["x"], **QUICK)
    rows = analysis.summary().query("model == 'estimate'").set_index("parameter")["mean"]
    assert rows["n"] == pytest.approx(rows["n:sex=F"] + rows["n:sex=M"])
    assert rows["n_region"] == pytest.approx(rows["n"] * (270 / 510) ** 2, rel=0.3)
    scr.write_report(analysis, tmp_path)
    assert "Some traps are better than others" in Page(tmp_path / "report.html").text


def test_the_studys_table():
    rows = pd.DataFrame({"world": "w", "command": "estimate", "n": 100, "converged": True}, [0, 1])
    rows = rows.assign(mean=[90, 120], q025=[80, 105], q975=[110, 145], bayes_factor=[0.2, 5])
    found = field_survey_table(rows).numbers.iloc[0]
    names = ["replicates", "bias", "cover95", "width95", "above_3", "above_10", "against"]
    assert found[names].tolist() == pytest.approx([2, 0.05, 0.5, 35, 0.5, 0, 0.5])
