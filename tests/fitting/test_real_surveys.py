"""Fits of the surveys that secr ships."""

from dataclasses import replace

import pytest

import strauss_scr as scr
from fitting.field import analysed
from strauss_scr.studies.paper.voles import read_all_voles

STOATS = ("stoatcapt.txt", "stoattrap.txt")
POSSUMS = ("OVpossumcapt.txt", "OVpossumtrap.txt")


@pytest.fixture
def secr(data_file):
    return lambda *names: [data_file(f"secr/{name}") for name in names]


# secr 5.5.0's own fits: density per hectare and scale in metres, each with its standard error.
@pytest.mark.parametrize(
    ("names", "buffer", "detection", "density", "scale"),
    [
        (("capt.txt", "trap.txt"), 100, "half-normal", (5.48, 0.64), (29.4, 29.4 * 0.044)),
        (STOATS, 1000, "half-normal", (0.0224, 0.0224 * 0.29), (258, 258 * 0.17)),
        (STOATS, 1000, "exponential", (0.0223, 0.0223 * 0.29), (166, 166 * 0.21)),
    ],
)
def test_the_hazard_form_agrees_with_secr(secr, names, buffer, detection, density, scale):
    options = {"multi_catch": "hazard", "buffer": buffer, "detection": detection}
    analysis, _ = analysed(secr(*names), model="independence", ess=5000, **options)
    posterior = analysis.fits["independence"].posterior
    assert posterior["density"].mean() == pytest.approx(density[0], abs=density[1] / 2)
    assert posterior["rho"].mean() == pytest.approx(scale[0], abs=scale[1])
    assert ["look single-catch" in text for text in analysis.warnings] == [True] * (names != STOATS)


def test_the_stoats_workbook_gives_the_draws_of_the_text_files(secr):
    text, _ = analysed(secr(*STOATS), model="independence")
    book, _ = analysed([*secr("stoat.xlsx"), None], model="independence")
    assert book.summary().equals(text.summary())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("session", "covariate"), [("49", False), (("49", "50", "51"), False), ("49", True)]
)
def test_the_possums_converge_on_their_forest_map(secr, session, covariate):
    (forest,) = secr("OVforest.shp")
    options = {"session": session, "habitat": forest, "covariate": [f"{forest}:forest"] * covariate}
    options |= {"detector": "single"}
    analysis, _ = analysed(secr(*POSSUMS), model="independence", **options)
    posterior = analysis.fits["independence"].posterior
    assert not analysis.warnings
    assert ("pi2" in posterior, "beta" in posterior) == (session != "49", covariate)
    assert posterior["n"].min() > analysis.survey.n_animals


@pytest.mark.slow
def test_the_voles_by_sex_in_one_run(data_file):
    voles = read_all_voles(data_file("voles/ErgonAndGardner2013.rdat"))
    voles = replace(voles, detector="single")
    result = scr.fit(voles, voles.rectangle(20), by="sex", formula="rho ~ sex", ess=100)
    means = result.posterior.mean()
    assert result.converged
    assert means["n:sex=F"] > 3 * means["n:sex=M"]
    assert result.posterior["rho:sex=M"].min() > 0
    assert means["sharing"] < 0.2
