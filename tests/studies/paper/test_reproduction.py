from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml
from snakemake.utils import update_config

from strauss_scr.fitting.one_model import fit
from strauss_scr.model.choices import MODELS
from strauss_scr.model.priors import PAPER_PRIORS
from strauss_scr.report.plots.diagnostics import autocorrelations, polynomial_fits, traces
from strauss_scr.report.plots.style import save_figure
from strauss_scr.simulation.surveys import simulate_survey
from strauss_scr.studies.paper import comparison, figures, published
from strauss_scr.studies.paper.design import simulation_departures, vole_design
from strauss_scr.studies.paper.download import FILE_NAME
from strauss_scr.studies.paper.report import FIGURES, VOLE_FIGURES, write_reproduction
from strauss_scr.studies.paper.voles import read_voles
from strauss_scr.workflow.config.constants import TableSettings
from strauss_scr.workflow.config.schema import resolve
from workflow.runs import ROOT


def fit_both(survey, domain, constants, **length):
    return {
        model: fit(
            survey, domain, model=model, priors=PAPER_PRIORS, constants=constants, cores=1, **length
        )
        for model in MODELS
    }


@pytest.fixture(scope="module")
def simulated_fits(scenarios, constants):
    scenario = scenarios[1]
    survey = simulate_survey(scenario.design, scenario.domain, scenario.truth, seed=1).survey
    return fit_both(survey, scenario.domain, constants, chains=2, ess=500)


@pytest.fixture
def page(scenarios, replicates, constants, tmp_path):
    """Write the page, and give its text with spaces evened out, and its comparisons."""

    def write(**changes):
        for name in FIGURES + VOLE_FIGURES:
            (tmp_path / f"{name}.png").write_bytes(name.encode())
        given = {"scenarios": scenarios, "replicates": replicates, "constants": constants}
        write_reproduction(
            tmp_path / "report.html", figures=tmp_path, **given | {"voles": None} | changes
        )
        text = " ".join((tmp_path / "report.html").read_text().split())
        return text, pd.read_csv(tmp_path / "comparison.csv")

    return write


@pytest.fixture
def full_size(replicates, constants):
    """What passes for a run of the paper's size: the few replicates, over and over."""
    copies = [replicates.assign(replicate=replicates.replicate + 3 * k) for k in range(67)]
    grid = replace(constants.grid, draws=1000, strengths=31)
    many = pd.concat(copies, ignore_index=True).assign(converged=True)
    return {"replicates": many, "constants": replace(constants, grid=grid)}


def test_a_miniature_is_not_passed_off_as_the_paper(page):
    text, rows = page()
    assert "is not the paper's design" in text
    assert "3 data sets for each a, not 200" in text
    assert "A reproduction" not in text
    assert set(rows.verdict) == {"not comparable"}


def test_missing_voles_are_said_plainly(page):
    text, rows = page(missing="No <file>.")
    assert "Table 2 and Figure 3 are missing" in text
    assert "No &lt;file&gt;." in text
    assert text.count("<img") == len(FIGURES)
    assert "table2" not in set(rows.section)


def test_the_papers_design_gets_verdicts_that_follow_the_numbers(page, full_size):
    full_size["replicates"]["n_mean"] += 30
    text, rows = page(**full_size)
    assert "A reproduction" in text
    assert set(rows[rows.quantity.str.startswith("Bias")].verdict) == {"differs"}
    assert len(rows[rows.section == "table1"]) == 24


@pytest.mark.parametrize(
    ("change", "departure"),
    [
        (lambda s: {"design": vole_design(occasions=5)}, "other traps or occasions"),
        (lambda s: {"domain": s.design.rectangle(25)}, "another domain"),
        (lambda s: {"truth": replace(s.truth, rho=6)}, "other true values"),
        (lambda s: {"truth": replace(s.truth, a=s.truth.a / 2)}, "other true values of a"),
        (lambda s: {"priors": replace(s.priors, max_population=300)}, "other priors"),
    ],
)
def test_each_departure_from_the_design_is_named(scenarios, full_size, change, departure):
    run = full_size["replicates"], full_size["constants"].grid
    assert simulation_departures(scenarios, *run) == []
    assert simulation_departures([replace(s, **change(s)) for s in scenarios], *run) == [departure]


@pytest.mark.parametrize(("name", "is_papers"), [("config", 1), ("published", 1), ("quick", 0)])
def test_the_shipped_configs_are_taken_for_what_they_are(full_size, name, is_papers):
    config = {}
    for base in ("config", name):
        update_config(config, yaml.safe_load((ROOT / f"config/{base}.yaml").read_text()))
    study = resolve(config | {"surveys": None}, ROOT).studies["paper"]
    scenarios = [study.scenario(scenario).build() for scenario in study.conditions()]
    _, grid = TableSettings(
        layout=study.layout, spacings=[None], priors=study.priors, grid=study.constants, seed=1
    ).build()
    assert (not simulation_departures(scenarios, full_size["replicates"], grid)) == is_papers


def test_agreement_allows_for_both_errors_and_for_rounding():
    assert comparison.tolerance(0.3, 0.4, decimals=1) == pytest.approx(3 * 0.5 + 0.05)
    assert comparison.Comparison("x", 0.25, 0.254, comparison.tolerance(0, 0, 2), 2).agrees
    assert not comparison.Comparison("x", 0.25, 0.256, comparison.tolerance(0, 0, 2), 2).agrees


def test_the_real_voles_agree_and_differ_where_they_are_known_to(
    data_file, scenarios, constants, page
):
    survey = read_voles(data_file(f"voles/{FILE_NAME}"))
    fits = fit_both(survey, scenarios[0].domain, constants, chains=2, ess=400)
    agrees = {row.quantity: row.agrees for row in comparison.compare_table2(fits)}
    assert all(agrees[f"{name}, mean, Independence"] for name in ("n", "rho", "pi1"))
    assert not any(agrees[f"{name}, mean, Independence"] for name in ("lambda", "pi2"))
    text, rows = page(voles=fits)
    assert "are missing" not in text
    assert (rows.section == "table2").sum() == len(
        published.reference("voles")
    )  # mean and SD of half


def test_figure1_is_centred_and_its_files_are_reproducible(scenarios, tmp_path):
    for stem in ("one", "other"):
        figure = figures.figure1(scenarios[0].design, scenarios[0].domain)
        save_figure(figure, tmp_path / stem)
    traps = figure.axes[0].lines[0].get_xydata()
    assert len(traps) == 192
    assert np.allclose(traps.min(axis=0), -traps.max(axis=0))
    for suffix in ("png", "pdf"):
        assert (tmp_path / f"one.{suffix}").read_bytes() == (
            tmp_path / f"other.{suffix}"
        ).read_bytes()


@pytest.mark.parametrize("strengths", [[0], [0, 2], [0, 1, 2]])
def test_figure2_has_a_panel_for_each_a_and_one_for_its_estimates(replicates, strengths):
    figure = figures.figure2(replicates[replicates.true_a.isin(strengths)])
    titles = [axes.get_title("left") for axes in figure.axes]
    assert titles == [f"True a = {a}" for a in strengths] + ["Strauss model"]


def test_figure3_shows_whole_distributions(simulated_fits):
    _, means, strength, joint = figures.figure3(simulated_fits).axes[:4]
    assert sum(bar.get_height() * bar.get_width() for bar in strength.patches) == pytest.approx(1)
    probability, mean_n = (axes.collections[0].get_array() for axes in (joint, means))
    assert probability.sum() == pytest.approx(1)
    posterior = simulated_fits["strauss"].posterior
    assert probability.sum(axis=1) @ np.arange(1, 11) == pytest.approx(posterior["b"].values.mean())
    assert posterior["n"].min() < mean_n.min() <= mean_n.max() < posterior["n"].max()


def test_diagnostics_show_every_chain_of_every_parameter(simulated_fits, constants):
    assert [len(axes.lines) for axes in traces(simulated_fits).axes] == [2] * (5 + 3)
    assert {axes.lines[-1].get_ydata()[0] for axes in autocorrelations(simulated_fits).axes} == {1}
    curve, points = polynomial_fits(constants).axes[0].lines[-2:]
    assert np.allclose(curve.get_ydata(), points.get_ydata(), rtol=0.1)
