"""`estimate` weighs what a survey may have, keeps what the user states, and has one posterior."""

import json
import shlex

import numpy as np
import pandas as pd
import pytest

import strauss_scr as scr
from report.surveys import Page
from strauss_scr.cli import main
from strauss_scr.fitting.analysis import read_for_fitting
from strauss_scr.fitting.estimation.model import open_parts
from strauss_scr.fitting.options import EstimateOptions
from strauss_scr.report.terminal import answers
from strauss_scr.studies.field_surveys.summary import field_survey_table
from strauss_scr.studies.field_surveys.worlds import WORLDS
from strauss_scr.studies.worlds.waiting import simulate_world
from strauss_scr.studies.worlds.world import World
from strauss_scr.survey.populations import Population
from workflow.runs import ROOT

EXAMPLE = [ROOT / "data/example/captures.csv", ROOT / "data/example/traps.csv"]
GROUND = {"buffer": 120, "shape": "rectangle"}
QUICK = GROUND | {"model": "independence", "ess": 50, "cores": 1}


def estimated(world, folder, **options):
    files = scr.write_survey(simulate_world(world, 1).survey, folder)
    return scr.estimate(*files, detector=world.detector, **QUICK | options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("world", "needed"),
    [
        (WORLDS["families"], ["density:sd(family)"]),
        (WORLDS["cats-on-cameras"], ["bursts", "rho:sex"]),
        (WORLDS["bears-at-hair-snares"], ["kappa", "lambda:bk"]),
        (World(day_sd=0.8), ["lambda:t"]),
    ],
)
def test_what_a_world_has_is_shown(world, needed, tmp_path):
    terms = estimated(world, tmp_path).terms
    assert set(needed) <= set(terms.term[terms.included])


@pytest.mark.slow
def test_a_plain_world_shows_nothing(tmp_path):
    terms = estimated(World(detector="count"), tmp_path).terms
    assert len(terms) == 14
    assert not terms.included.any()


def test_what_is_stated_is_not_optional():
    populations = [Population(simulate_world(World(), 1).survey)]

    def names(**options):
        return {part.name for part in open_parts(populations, EstimateOptions(**options))}

    assert names() - names(detector="multi") == {"sharing"}
    assert names() - names(detection="half-normal") == {"kappa"}
    assert names() - names(model="independence") == {"avoidance"}
    assert names() - names(formula=["rho ~ 1"]) == {"rho:sex", "rho:sd(animal)"}


def test_a_search_has_no_optional_shape(data_file):
    """Its cells would miss a sharp peak, and so leave lambda with no upper bound."""
    files = [data_file(f"secr/FTHL{name}.txt") for name in ("capt", "trap")]
    options = EstimateOptions(detector="area", once=True)
    names = {part.name for part in open_parts(read_for_fitting(*files, options, print), options)}
    assert "kappa" not in names
    assert "rho:sd(animal)" in names


@pytest.mark.slow
def test_what_is_stated_is_kept(tmp_path):
    stated = {"formula": "lambda ~ T", "detection": "half-normal", "rho_prior": (50, 0.5)}
    analysis = estimated(WORLDS["bears-at-hair-snares"], tmp_path, **stated)
    assert [effect.name for effect in analysis.spec.design.of("lambda")] == ["lambda:T"]
    assert analysis.spec.observation.detection == "half-normal"
    assert analysis.spec.priors.rho == (np.log(50), 0.5)
    assert "rho:sex=M" in analysis.lead.posterior
    assert "--detection half-normal" in analysis.settings["command"]


def test_a_bad_option_is_bad_input():
    with pytest.raises(scr.InputError, match="bufer"):
        scr.estimate("captures.csv", "traps.csv", bufer=3)


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    assert main(["estimate", *map(str, EXAMPLE), "--out", str(folder)]) == 0
    return folder


def test_the_example_ends_without_a_warning(example):
    analysis = scr.Analysis.load(example)
    assert analysis.lead.converged
    assert analysis.warnings == ()


def test_every_output_comes_from_the_same_draws(example):
    fits = scr.Analysis.load(example).fits
    n, a = (fits["estimate"].posterior[name].values for name in ("n", "a"))
    rows = pd.read_csv(example / "summary.csv").query("parameter == 'n'").set_index("model")
    expected = {"estimate": n, "strauss": n[a > 0], "independence": n[a == 0]}
    assert rows["mean"].to_dict() == pytest.approx({k: x.mean() for k, x in expected.items()})
    assert f"which is {np.median(n):.0f} animals" in Page(example / "report.html").text

    lines = (example / "report-data/density.asc").read_text().splitlines()
    per_hectare, cell = np.loadtxt(lines[6:]), float(lines[4].split()[1])
    assert per_hectare.clip(0).sum() * cell**2 / 1e4 == pytest.approx(n.mean(), rel=0.001)

    terms = pd.read_csv(example / "terms.csv").set_index("term")
    absent = fits["estimate"].posterior["lambda:b"].values == 0
    assert terms.support["lambda:b"] == pytest.approx(1 - absent.mean())
    assert terms.n_without["lambda:b"] == np.median(n[absent])


def test_the_bayes_factor_is_what_weighs_avoidance(example):
    analysis = scr.Analysis.load(example)
    factor, share = analysis.evidence["bayes_factor"], (analysis.lead.posterior["a"] > 0).mean()
    assert analysis.weights["strauss"] == pytest.approx(factor / (1 + factor))
    assert float(share) == pytest.approx(analysis.weights["strauss"], abs=0.03)


def test_the_methods_are_those_of_the_answer(example):
    text, settings = Page(example / "report.html").text, scr.Analysis.load(example).settings
    assert "The effort was 384 trap-occasions." in text
    assert f"the ground within {settings['buffer']:.0f} m of the traps" in text
    assert "a general response to capture (q; normal prior with SD 1)" in text
    assert "q was unknown, with a beta prior of shapes 0.5 and 1.5" in text
    assert "we also fitted" not in text


def test_the_folder_and_the_printed_command_give_the_same_answer(example, tmp_path):
    summary = pd.read_csv(example / "summary.csv")
    pd.testing.assert_frame_equal(scr.Analysis.load(example).summary(), summary, check_dtype=False)
    command = json.loads((example / "settings.json").read_text())["settings"]["command"]
    assert main([*shlex.split(command)[1:-1], str(tmp_path), "--no-report"]) == 0
    assert (tmp_path / "summary.csv").read_text() == (example / "summary.csv").read_text()


def test_neither_the_seed_nor_the_storage_sets_a_prior(example):
    first = scr.Analysis.load(example).lead
    other = scr.estimate(*EXAMPLE, seed=2, max_population=300, ess=50, cores=1).lead
    assert other.domain.equals(first.domain)
    assert (other.priors.ranges, other.priors.rho) == (first.priors.ranges, first.priors.rho)
    assert other.design.optional == first.design.optional


def test_compare_scores_the_estimates_own_draws(example):
    table = scr.compare(dict.fromkeys(["mine", "the same"], scr.Analysis.load(example)))
    assert np.isfinite(table.elpd).all()


def test_a_short_run_is_not_forecast_to_use_its_whole_budget():
    shares = []
    scr.estimate(*EXAMPLE, cores=1, ess=50, progress=lambda stage, share: shares.append(share))
    assert min(share for share in shares if share) > 0.05


@pytest.mark.slow
def test_a_run_that_is_out_of_time_says_so_and_gives_what_it_has(tmp_path):
    said, world = [], WORLDS["bears-at-hair-snares"]
    analysis = estimated(world, tmp_path, ess=1e5, max_minutes=0.02, say=said.append)
    assert sum("This survey is slow" in line for line in said) == 1
    assert answers(analysis).startswith("Estimate (NOT CONVERGED): Density was")
    assert "--max-minutes" in analysis.warnings[0]
    assert np.isnan(analysis.terms.set_index("term").n_without["lambda:bk"])
    scr.write_report(analysis, tmp_path)
    assert "NOT CONVERGED" in Page(tmp_path / "report.html").text
    assert "nan" not in Page(tmp_path / "report.html").text.split()


@pytest.mark.slow
def test_a_far_record_is_listed_and_may_be_an_excursion(tmp_path):
    survey = simulate_world(World(), 2).survey
    away = np.hypot(*survey.mean_positions.T) * (survey.captures_per_animal > 3)
    row = np.flatnonzero(survey.captures[:, 0] == away.argmax())[-1]
    survey.captures[row, 2] = np.hypot(*survey.traps.T).argmin()
    analysis = scr.estimate(*scr.write_survey(survey, tmp_path), **QUICK)
    scr.write_report(analysis, tmp_path)
    first = pd.read_csv(tmp_path / "report-data/suspects.csv").iloc[0]
    assert [first.animal, first.occasion, first.trap] == (survey.captures[row] + 1).tolist()
    assert "Each may be an excursion" in Page(tmp_path / "report.html").text
    assert analysis.terms.q025_without.min() >= survey.n_animals


@pytest.mark.slow
def test_the_deer_mice_lean_on_their_response_to_capture(data_file):
    files = (data_file(f"secr/deermouse{name}.txt") for name in ("capt", "trap"))
    analysis = scr.estimate(*files, detector="single", cores=1)
    without = analysis.terms.set_index("term").n_without["lambda:b"]
    assert without < 0.9 * analysis.lead.posterior["n"].median()
    sentence = f"Without a general response to capture, there would be about {without:.0f} animals"
    assert sentence in answers(analysis)


@pytest.mark.slow
def test_populations_and_a_region_each_get_an_answer(tmp_path):
    (region := tmp_path / "region.csv").write_text("x,y\n0,0\n270,0\n270,270\n0,270\n")
    more = {"by": ("sex",), "region": region, "covariate": ["x"]}
    analysis = estimated(WORLDS["good-and-bad-traps"], tmp_path, **more)
    rows = analysis.summary().query("model == 'estimate'").set_index("parameter")["mean"]
    assert rows["n"] == pytest.approx(rows["n:sex=F"] + rows["n:sex=M"])
    assert rows["n_region"] == pytest.approx(rows["n"] * (270 / 510) ** 2, rel=0.3)
    scr.write_report(analysis, tmp_path)
    assert "Some traps are better than others" in Page(tmp_path / "report.html").text


def test_the_studys_table():
    rows = pd.DataFrame({"world": "w", "command": "estimate", "n": 100, "converged": True}, [0, 1])
    rows = rows.assign(headline=[90, 120], q025=[80, 105], q975=[110, 145], bayes_factor=[0.2, 5])
    rows = rows.assign(included=["kappa density:sd(patch)", None])
    found = field_survey_table(rows).numbers.iloc[0]
    names = ["replicates", "bias", "cover95", "width95", "clumps", "above_3", "above_10", "against"]
    assert found[names].tolist() == pytest.approx([2, 0.05, 0.5, 35, 0.5, 0.5, 0, 0.5])
