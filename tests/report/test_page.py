import json
import re
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from report.surveys import DESIGN, DOMAIN, PRIORS, TRAPS, TRUTH, Page, analysed, simulated
from strauss_scr.errors import FitWarning, InputError
from strauss_scr.model.detection import Observation
from strauss_scr.reading.maps.covariates import read_covariates
from strauss_scr.report import pictures
from strauss_scr.report.survey_page import write_report
from strauss_scr.report.typeset import with_interval
from strauss_scr.summaries.evidence import bayes_factor
from strauss_scr.survey.trapping import Survey


def data(folder, name):
    return pd.read_csv(folder / "report-data" / f"{name}.csv")


def reported(analysis, folder):
    write_report(analysis, folder)
    page = Page(folder / "report.html")
    assert not re.search(r"\b(nan|inf|None)\b(?! of the)", page.text)
    return page


def test_the_page_opens_with_the_answers(territorial, written):
    opening = Page(written / "report.html").text.partition("Can I trust it?")[0]
    rows = territorial.summary().query("model == 'strauss'").set_index("parameter")
    n, density = rows.loc["n"], rows.loc["density"]
    assert f"which is {n['mean']:.0f} animals ({n.q025:.0f} to {n.q975:.0f}) in the" in opening
    assert re.findall(
        r"Density was (\S+) animals per hectare \(95% interval (\S+) to (\S+);", opening
    ) == [tuple(f"{x:.1f}" for x in density[["mean", "q025", "q975"]])]
    assert f"CV {density.sd / density['mean']:.0%}" in opening
    assert re.search("The evidence that they do is (very )?strong", opening)
    assert "keep about 10 m apart" in opening
    assert "approximation" not in opening


def test_the_page_is_self_contained_and_has_every_picture(written):
    page = Page(written / "report.html")
    anchors = {f"#{attributes['id']}" for _, attributes in page.tags if "id" in attributes}
    for _, attributes in page.tags:
        address = attributes.get("src") or attributes.get("href") or "data:"
        assert address.startswith("data:") or address in anchors
    assert len(page.pictures()) == 14
    figures = written / "report-data/figures"
    assert len(list(figures.glob("*.png"))) == len(list(figures.glob("*.pdf"))) == 14
    assert "Animals present in each period" in page.pictures()


def test_users_text_stays_text(written):
    page = Page(written / "report.html")
    assert "script" not in {tag for tag, _ in page.tags}
    for text in ("Read <b>sheet</b> 2.", "Warning: <script> is listed twice.", "<i>=F"):
        assert text in page.text
    assert data(written, "centres").animal[0] == "'=1+1"


def test_every_density_on_the_page_is_in_the_chosen_units(territorial, tmp_path):
    write_report(territorial, tmp_path, per="km2")
    text = Page(tmp_path / "report.html").text
    density = territorial.fits["strauss"].posterior["density"].mean()
    assert re.search(rf"Density, per km²\s*{100 * float(density):,.0f}\s", text)
    assert text.count("per hectare") == text.count("Those files give densities per hectare") == 1


def test_flags_are_set_as_code(written):
    assert "Give <code>--occasions</code>." in (written / "report.html").read_text()
    assert "<code>" not in Page(written / "report.html").text


def test_the_files_hold_the_pages_numbers(territorial, written):
    strict = {"parse_constant": lambda word: pytest.fail(f"{word} is not JSON")}
    facts = json.loads((written / "report-data/facts.json").read_text(), **strict)
    assert (
        facts["evidence"]["bayes_factor"] == bayes_factor(territorial.fits["strauss"]).bayes_factor
    )
    text = Page(written / "report.html").text
    for row in data(written, "estimates").query("parameter == 'n'").itertuples():
        assert f"{row.mean:.0f} ({row.q025:.0f} to {row.q975:.0f})" in text
    presence = data(written, "presence")
    assert (presence.q025 >= presence.caught).all()


def test_centres_lie_by_their_own_animals_captures(territorial, written):
    centres = data(written, "centres")
    gaps = np.hypot(*(centres[["x", "y"]].to_numpy() - territorial.survey.mean_positions).T)
    assert np.median(gaps) < TRUTH.rho / 2
    assert centres.captures.corr(centres.sd_x) < -0.5


def test_the_detection_curve_starts_at_the_logit_forms_chance(territorial, written):
    lambda_ = territorial.fits["strauss"].posterior["lambda"].values
    curve = data(written, "detection").query("model == 'strauss'")["mean"]
    assert curve.iloc[0] == pytest.approx(np.mean(lambda_ / (1 + lambda_)), abs=0.01)
    assert curve.is_monotonic_decreasing


def test_the_pair_correlation_leaves_the_envelope_for_territorial_animals(written):
    curves = data(written, "pair-correlation").pivot(index="distance", columns="centres")
    close = curves[(curves.index > 4) & (curves.index < 9)]
    assert (close["mean", "strauss"] < close["mean", "independence"]).all()
    assert (close["mean", "strauss"] < close["q025", "envelope"]).any()


def test_a_gis_reads_the_density_surface(territorial, written):
    rasterio = pytest.importorskip("rasterio")
    with rasterio.open(written / "report-data/density.asc") as raster:
        animals = raster.read(1, masked=True).sum() * np.prod(raster.res) / 10_000
        assert raster.crs.to_epsg() == 27700
        assert np.allclose(raster.bounds, DOMAIN.bounds, atol=raster.res[0] * 1.01)
    assert animals == pytest.approx(
        territorial.fits["strauss"].posterior["n"].values.mean(), rel=0.05
    )


@pytest.mark.slow
def test_one_model_with_a_covariate_replaces_an_earlier_report(written, tmp_path):
    shutil.copytree(written, tmp_path, dirs_exist_ok=True)
    covariates = replace(read_covariates(["x"], DOMAIN), names=("$<east>$",))
    design = replace(DESIGN, detector="proximity")
    survey = simulated(design, replace(TRUTH, n=100, beta=(1, 2)), covariates=covariates)
    priors = replace(PRIORS, max_population=250)
    page = reported(
        analysed(survey, ["independence"], covariates=covariates, priors=priors), tmp_path
    )
    assert "only the independence model was fitted" in page.text
    assert "Bayes factor" not in page.text
    assert "Density expected from the habitat" in page.pictures()
    effect = data(tmp_path, "effects").query("covariate == '$<east>$'").set_index("scale")["mean"]
    assert effect.original == pytest.approx(effect.standardised / covariates.sd[0])
    surface = np.loadtxt(tmp_path / "report-data/habitat-density.asc", skiprows=6)
    assert np.median(surface[:, -20:]) > 2 * np.median(surface[:, :20])
    for stale in ("interaction.csv", "presence.csv", "density.prj"):
        assert not (tmp_path / "report-data" / stale).exists()


@pytest.mark.slow
def test_a_survey_that_says_little_is_reported_as_such(tmp_path):
    survey = Survey.from_arrays(TRAPS, 1, [(0, 0, 0), (0, 0, 1), (1, 0, 60)], detector="count")
    settings = {"observation": Observation("hazard-rate"), "priors": replace(PRIORS, ranges=(1, 2))}
    with pytest.warns(FitWarning):
        analysis = analysed(survey, ["strauss"], ess=10**6, max_draws=2000, **settings)
    page = reported(analysis, tmp_path)
    assert "The survey cannot tell" in page.text
    assert "barely moved the prior of the strength" in page.text
    assert "Not yet: the computation did not converge" in page.text
    assert "too small for a check of captures per occasion" in page.text
    assert "averaged" not in set(data(tmp_path, "estimates").model)


def test_a_fit_without_centres_is_refused(tmp_path):
    with pytest.raises(InputError, match="snapshots"):
        write_report(analysed(simulated(), ["independence"], snapshots=0), tmp_path)


@pytest.mark.slow  # each method compiles kernels of its own
@pytest.mark.parametrize("method", ["exchange", "pseudolikelihood"])
def test_methods_without_a_bayes_factor(method, tmp_path):
    priors = replace(PRIORS, continuous_range=True)
    page = reported(analysed(simulated(), method=method, priors=priors), tmp_path)
    assert "gives no Bayes factor" in page.text
    estimates = data(tmp_path, "estimates")
    assert "averaged" not in set(estimates.model)
    if method == "exchange":
        assert "approximat" not in page.text
    else:
        for section in (
            "In the Strauss",
            "come from the fitted Strauss",
            "times from the fitted Strauss",
        ):
            assert f"{section} (pseudo-likelihood approximation)" in page.text
        assert (estimates.note.notna() == (estimates.model == "strauss")).all()


def test_every_label_lies_within_its_picture(territorial, tmp_path, monkeypatch):
    overruns, picture_of = [], pictures.picture_of

    def measured(figure, dpi):
        picture = picture_of(figure, dpi)
        drawn, size = figure.get_tightbbox(), figure.get_size_inches()
        overruns.append(max(*-drawn.min, *drawn.max - size))
        return picture

    monkeypatch.setattr(pictures, "picture_of", measured)
    write_report(territorial, tmp_path)
    assert len(overruns) > 10
    assert max(overruns) < 0.02  # inches


@pytest.mark.parametrize(
    ("numbers", "text"),
    [
        ((0.62, 0.49, 0.76), "0.62 (0.49 to 0.76)"),
        ((0.9993, 0.999, 0.9996), "0.9993 (0.9990 to 0.9996)"),
    ],
)
def test_a_narrow_interval_such_as_a_days_survival_gets_more_digits(numbers, text):
    assert with_interval(dict(zip(("mean", "q025", "q975"), numbers, strict=True)), 2) == text
