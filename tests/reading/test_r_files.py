"""R's files are read as data."""

import lzma

import pytest

from reading.r_files import R, capthist, frame, rdata, rds
from strauss_scr import InputError, read_survey
from strauss_scr.reading.surveys.assembly import read_populations

TRAPS = frame({"trap": ["A", "B"], "x": [0, 30], "y": [0, 0]})


def test_a_capthist_brings_its_traps_usage_deaths_and_covariates(save):
    survey = read_survey(save("voles.rds", rds(capthist("single"))))
    assert survey.captures.tolist() == [[0, 0, 0], [0, 1, 1], [1, 0, 1]]
    assert (survey.detector, survey.removed.tolist()) == ("single", [1, -1])
    assert survey.effort.tolist() == [[1, 1, 0], [1, 1, 1]]
    assert survey.animal_covariates["sex"].tolist() == ["M", "F"]
    assert survey.trap_covariates["cover"].tolist() == ["wet", "dry"]


def test_a_list_of_sessions_among_other_objects(save):
    both = R([capthist(), capthist()], names=["2005", "2006"], class_=["capthist", "list"])
    path = save("voles.RData", lzma.compress(rdata(both=both, one=capthist(), n=[3])))
    with pytest.raises(InputError, match=r"holds both, one\. Name one with --capture-sheet"):
        read_survey(path)
    surveys = read_populations(path, by="session", capture_sheet="both")
    assert [survey.n_captures for survey in surveys.values()] == [3, 3]
    assert "not used: one, n." in "".join(surveys["session=2005"].notes)
    assert read_survey(path, session="2006", capture_sheet="both").n_occasions == 3


@pytest.mark.parametrize("detector", ["telemetry", "signal"])
def test_other_detectors_are_said_not_to_be_fitted(save, detector):
    with pytest.raises(InputError, match="are not fitted"):
        read_survey(save("search.rds", rds(capthist(detector))))


def test_oscr_has_a_tdf_for_each_session(save):
    edf = frame({"session": [1, 2], "ind": [7, 7], "occ": [2, 1], "trap": ["A", "P"]})
    tdf = R(
        [
            frame({"name": ["A"], "X": [0], "Y": [0], "a": [0], "b": [1]}),
            frame({"name": ["P"], "X": [9], "Y": [0], "a": [1], "sep": ["/"], "road": [4.5]}),
        ]
    )
    first, second = read_populations(save("o.rda", rdata(edf=edf, tdf=tdf)), by="session").values()
    assert (first.effort.tolist(), second.effort.tolist()) == ([[0, 1]], [[1]])
    assert second.trap_covariates["road"].tolist() == [4.5]


@pytest.mark.parametrize(
    ("column", "first"),
    [
        (R([19144.0, 19146.0], class_=["Date"]), "2022-06-01"),
        (R([1654115400.0, 1654288200.0], class_=["POSIXct"], tzone=["UTC"]), "2022-06-01"),
        (R([1654115400.0, 1654288200.0], class_=["POSIXct"], tzone=["Asia/Tokyo"]), "2022-06-02"),
    ],
)
def test_dates_and_times_are_on_their_own_clock(save, column, first):
    records = frame({"animal": ["a", "a"], "date": column, "trap": ["A", "B"]})
    survey = read_survey(save("s.RData", rdata(records=records, traps=TRAPS)))
    assert (survey.occasion_covariates["date"][0], survey.n_occasions) == (first, 3)


def test_faults_name_the_object_and_its_row(save):
    records = frame({"animal": ["a", None], "occasion": [1, 2], "trap": ["A", "B"]})
    with pytest.raises(InputError, match="records, line 2: the animal is missing"):
        read_survey(save("s.RData", rdata(records=records, traps=TRAPS)))
    with pytest.raises(InputError, match="cannot be read as an R data file"):
        read_survey(save("cut.RData", rdata(traps=TRAPS)[:60]))
