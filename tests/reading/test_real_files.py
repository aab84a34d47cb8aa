"""The files that secr ships load as they are."""

import numpy as np
import pytest
import shapely

from strauss_scr import read_covariates, read_habitat, read_survey


def size(survey):
    return survey.n_animals, survey.n_captures, survey.n_traps, survey.occasions


@pytest.fixture
def possums(data_file):
    files = data_file("secr/OVpossumcapt.txt"), data_file("secr/OVpossumtrap.txt")
    return lambda session: read_survey(*files, session=session, detector="single")


def test_the_demonstration_survey(data_file):
    survey = read_survey(data_file("secr/capt.txt"), data_file("secr/trap.txt"))
    assert size(survey) == (76, 235, 100, (5,))
    assert survey.traps[survey.captures[0, 2]].tolist() == [365, 605]


def test_the_stoats_text_and_workbook_agree(data_file):
    text = read_survey(data_file("secr/stoatcapt.txt"), data_file("secr/stoattrap.txt"))
    book = read_survey(data_file("secr/stoat.xlsx"))
    assert size(text) == (20, 30, 94, (7,))
    for field in ("traps", "captures", "effort", "trap_names", "animal_names"):
        np.testing.assert_array_equal(getattr(book, field), getattr(text, field))


def test_the_possums_by_session_and_as_periods(possums):
    assert size(possums(49)) == (223, 450, 167, (5,))
    year = possums((49, 50, 51))
    assert size(year) == (271, 450 + 494 + 328, 167, (5, 5, 5))
    assert year.removed[year.animal_names.index("1461")] == 6  # session 50, occasion -2
    assert (possums("all").removed >= 0).sum() == 15


@pytest.mark.parametrize("buffer", [None, 100])
def test_the_forest_is_a_covariate_on_its_own_map(data_file, possums, buffer):
    pyogrio = pytest.importorskip("pyogrio")
    path = data_file("secr/OVforest.shp")
    domain = read_habitat(path, possums(49), buffer)
    covariates = read_covariates([str(path)], domain)
    beech = shapely.from_wkb(pyogrio.raw.read(path, where="forest = 'beech'")[2][0]) & domain
    assert covariates.names == ("forest=nonbeech",)
    # A cell takes the type at its centre, so the error is a small part of the strip along the edge.
    strip = beech.length * covariates.cell[0] / domain.area
    assert covariates.mean[0] == pytest.approx(1 - beech.area / domain.area, abs=strip / 10)


def test_hyenas_have_day_first_captures_and_month_first_effort(data_file):
    names = "hyena_detections_grid21.csv", "MYW2021_cam_op_site_effort_UTM.csv"
    survey = read_survey(*(data_file(f"cameras/{name}") for name in names), detector="proximity")
    assert (survey.n_animals, survey.n_captures, survey.effort.shape) == (51, 195, (100, 117))
    assert survey.effort.sum() == 4470


def test_camtraprs_sample(data_file):
    names = "recordTableIndividualSample.rda", "camtraps.rda"
    survey = read_survey(*(data_file(f"cameras/{name}") for name in names), detector="count")
    assert (survey.n_animals, survey.n_captures) == (3, 21)
    assert survey.effort.sum(axis=1).tolist() == [42, 43, 37.5]
