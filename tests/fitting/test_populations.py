"""Several populations in one fit, regions, and ground that is predicted."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely

import strauss_scr as scr
from report.surveys import DESIGN, DOMAIN, PRIORS, TRUTH, Page, fitted, simulated
from sampler.small import LIMIT
from strauss_scr.cli import main
from strauss_scr.sampler.draws.convergence import mcse


def gap(ours, theirs):
    """Between the means and between the variances of two fits' draws, in standard errors."""
    sides = [np.asarray(draws, dtype=float) for draws in (ours, theirs)]
    squares = [(draws - draws.mean()) ** 2 for draws in sides]
    return max(abs(x.mean() - y.mean()) / np.hypot(mcse(x), mcse(y)) for x, y in (sides, squares))


def test_with_nothing_shared_a_joint_fit_equals_the_separate_ones():
    truths = {"session=1": TRUTH, "session=2": replace(TRUTH, n=40, rho=7, a=2, b=10)}
    surveys = {label: simulated(truth=truth) for label, truth in truths.items()}
    formulas = [f"{name} ~ session" for name in ("lambda", "rho", "a", "b")]
    joint = fitted(surveys, "strauss", formula=formulas, ess=1000)
    for label, survey in surveys.items():
        own, alone = joint.populations[label].posterior, fitted(survey, "strauss", ess=1000)
        rho = own["rho"] * np.exp(own["rho:session=2"] * (label == "session=2"))
        for name, draws in {"n": own["n"], "a": own["a"], "b": own["b"], "rho": rho}.items():
            assert gap(draws, alone.posterior[name]) < LIMIT, name
    np.testing.assert_array_equal(
        joint.posterior["n"], sum(joint.posterior[f"n:{label}"] for label in surveys)
    )


@pytest.mark.parametrize("model", ["independence", pytest.param("strauss", marks=pytest.mark.slow)])
def test_predicting_the_far_ground_equals_sampling_it(model):
    domain, region = DESIGN.rectangle(50), shapely.box(20, 20, 100, 60)
    truth = replace(TRUTH, n=180, a=1.5, b=7)
    survey = scr.simulate_survey(DESIGN, domain, truth, seed=1).survey
    priors = replace(PRIORS, max_population=320, ranges=(4.0, 7.0))
    whole, near = (
        scr.fit(survey, domain, model=model, priors=priors, region=region, reach=reach, ess=600)
        for reach in (None, 30)
    )
    assert near.ground.area < 0.6 * domain.area
    assert 0.1 < near.predicted_in_region < 0.3
    assert whole.predicted_in_region == 0
    for name in {"n", "n_region", "expected_density", "rho", "a", "b"} & set(whole.posterior):
        ours, theirs = near.posterior[name].values, whole.posterior[name].values
        if model == "independence":
            assert gap(ours, theirs) < LIMIT, name
        else:  # an approximation, since Strauss points gather at any edge: see docs/populations.md
            assert ours.mean() == pytest.approx(theirs.mean(), abs=0.2 * theirs.std()), name
            assert ours.std() == pytest.approx(theirs.std(), rel=0.15), name


def test_expected_density_is_gamma_given_n():
    posterior = fitted(simulated(), draws=5000).posterior
    means, n = posterior["expected_density"].values * DOMAIN.area / 1e4, posterior["n"].values
    scores = (means - (n + 1)) / np.sqrt(n + 1)
    assert (scores.mean(), scores.std()) == pytest.approx((0, 1), abs=LIMIT / scores.size**0.5)


def test_an_animal_of_unknown_sex_is_in_one_population_or_the_other():
    survey = simulated(truth=replace(TRUTH, lambda_=5))
    survey = replace(survey, animal_covariates={"sex": np.resize(["F", "M", ""], survey.n_animals)})
    result = fitted(survey, by="sex")
    assert result.posterior["n"].min() >= survey.n_animals
    alone = fitted(survey, ess=1000).posterior["n"].values
    assert result.posterior["n"].values.mean() == pytest.approx(
        alone.mean() + 0.3, abs=alone.std() / 2
    )


@pytest.fixture(scope="module")
def years(tmp_path_factory):
    """Three sessions whose density falls, the last of them with no captures; and their fit."""
    folder = tmp_path_factory.mktemp("years")
    lines = ["2021/22 NONE 8 0"]
    for year, n in [("2019/20", 70), ("2020/21", 25)]:
        survey = simulated(truth=replace(TRUTH, n=n), seed=n)
        lines += [f"{year} {i} {k + 1} {j + 1}" for i, k, j in survey.captures]
    (folder / "capt.txt").write_text("\n".join(lines))
    np.savetxt(folder / "traps.txt", np.column_stack([np.arange(1, 65), DESIGN.traps]), fmt="%d")
    np.savetxt(folder / "reserve.txt", shapely.box(0, 0, 200, 50).exterior.coords)
    words = [folder / "capt.txt", folder / "traps.txt", "--out", folder / "fit", "--by", "session"]
    words += ["--formula", "density ~ Session", "--region", folder / "reserve.txt", "--buffer", 20]
    assert main(["fit", *map(str, words), "--ranges", "4,8", "--ess", "200"]) == 0
    return folder / "fit"


def test_sessions_from_the_command_line(years):
    summary = pd.read_csv(years / "summary.csv").query("model == 'strauss'").set_index("parameter")
    assert summary.q975["density:Session"] < 0
    assert summary["mean"]["n:session=2021/22"] < summary["mean"]["n:session=2020/21"]
    assert summary["mean"]["n_region:session=2019/20"] == pytest.approx(
        summary["mean"]["density:session=2019/20"], rel=0.1
    )
    stored = json.loads((years / "evidence.json").read_text())["bayes_factor"]
    a = scr.Analysis.load(years).lead.posterior["a"].values
    near_zero = (a < 0.1).mean() / (0.1 / 3)  # the posterior's density there, over the prior's
    assert stored == pytest.approx(1 / near_zero, rel=0.3)


def test_the_report_has_a_part_for_each_population(years):
    page = Page(years / "report.html")
    maps = [title for title in page.pictures() if title.startswith("Density of centres")]
    assert maps == [f"Density of centres, session=20{y}/{y + 1}" for y in (19, 20, 21)]
    for words in ("session=2020/21 less session=2019/20", "each further session", "is prediction"):
        assert words in page.text
    assert len(set(pd.read_csv(years / "report-data/checks.csv").population)) == 4


@pytest.mark.slow
def test_a_stored_fit_of_populations_redraws_to_the_same_numbers(years):
    before = {file.name: file.read_bytes() for file in (years / "report-data").rglob("*.*")}
    assert main(["report", str(years)]) == 0
    assert {file.name: file.read_bytes() for file in (years / "report-data").rglob("*.*")} == before
