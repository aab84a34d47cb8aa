"""camtrapR, Camtrap DP and NEON, beyond the runs in `cases`; and surveys that are not fitted."""

import shutil
import zipfile
from pathlib import Path

import pytest

from strauss_scr import InputError, read_survey
from strauss_scr.reading.surveys.assembly import read_populations

CASES = Path(__file__).with_name("cases")
RECORDS, STATIONS = ((CASES / f"camtrapr/{n}.csv").read_text() for n in ("records", "stations"))
NEON = CASES / "neon/mam_pertrapnight.csv"


@pytest.fixture
def package(tmp_path):
    """A copy of the Camtrap DP case, with some text replaced in one file."""

    def changed(name, old, new):
        folder = shutil.copytree(CASES / "camtrap-dp", tmp_path / "dp", dirs_exist_ok=True)
        (folder / name).write_text((folder / name).read_text().replace(old, new))
        return folder

    return changed


def test_camtrapr_numbers_individuals_within_species(read):
    survey = read(RECORDS + "Ford,Civet,,2018-02-25 01:00:00\n", STATIONS)
    assert (survey.animal_names, survey.detector) == (
        ("Civet 1", "Civet 2", "Marten 1"),
        "proximity",
    )
    assert "1 row of no known animal" in str(survey.notes)


def test_camtrapr_names_sessions_only_with_its_stations(save):
    matrix = (
        '"","2018-02-21","2018-02-22","2019-02-21"\n"A__SESS_1",0.5,1,NA\n"A__SESS_2",NA,NA,1\n'
    )
    stations = "Station,x,y,Setup_date,Retrieval_date,session\n"
    stations += "A,0,0,2018-02-21,2018-02-23,1\nA,0,0,2019-02-21,2019-02-22,2\n"
    records = "Station,Individual,DateTimeOriginal\nA,1,2018-02-21 23:00\nA,1,2019-02-21 20:00\n"
    files = save("r.csv", records), save("s.csv", stations)
    for effort, totals in ((None, [2, 1]), (save("m.csv", matrix), [1.5, 1])):
        surveys = read_populations(*files, by="session", effort=effort).values()
        assert [(s.n_captures, s.effort.sum()) for s in surveys] == [(1, t) for t in totals]


def test_camtrapr_without_individuals(refusal):
    assert "known individually" in refusal(RECORDS.replace("Individual", "Camera"), STATIONS)


@pytest.mark.parametrize("name", ["", "datapackage.json", "observations.csv"])
def test_camtrap_dp_accounts_for_every_row(name):
    survey = read_survey(CASES / "camtrap-dp" / name)
    assert (survey.trap_names, survey.n_captures) == (("north", "south"), 3)
    assert survey.animal_covariates["sex"].tolist() == ["female", "male"]
    for words in ("2 at the media level", "1 row of no known animal", "1 of the type blank"):
        assert words in str(survey.notes)


def test_camtrap_dp_with_only_media_has_a_capture_for_each_event(package):
    folder = package("observations.csv", ",event,", ",media,")
    assert read_survey(folder, detector="count").n_captures == 3


def test_camtrap_dp_drops_a_deployment_with_its_captures():
    survey = read_survey(CASES / "camtrap-dp", rows="deploymentID!=d2")
    assert (survey.animal_names, survey.effort.sum()) == (("B1",), 14)


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("datapackage.json", '"observations.csv', '"../observations.csv', "within its folder"),
        ("datapackage.json", "{", "", "is not JSON"),
        ("observations.csv", "o5,d2", "o5,d9", "line 6: deployment 'd9' is not in"),
        ("observations.csv", "individualID", "who", "--column animal="),
        ("deployments.csv", "d2,", "d1,", "line 3: deployment 'd1' is listed twice"),
    ],
)
def test_faulty_packages(package, name, old, new, expected):
    with pytest.raises(InputError, match=expected):
        read_survey(package(name, old, new))


def test_an_archive_or_another_folder_is_named_as_such(tmp_path):
    with zipfile.ZipFile(tmp_path / "dp.zip", "w") as archive:
        archive.write(CASES / "camtrap-dp/datapackage.json", "datapackage.json")
    with pytest.raises(InputError, match="Unpack it"):
        read_survey(tmp_path / "dp.zip")
    with pytest.raises(InputError, match="not a Camtrap DP folder"):
        read_survey(tmp_path)


@pytest.mark.parametrize("how", ["rows", "where"])
def test_neon_keeps_other_species_in_their_traps(how):
    options = {"rows": ["plotID=XMPL_001"], "where": []}
    options[how].append("taxonID=PELE")
    survey = read_survey(NEON, **options)
    filled = sorted((k, survey.trap_names[j]) for k, j in survey.occupants.tolist())
    assert (survey.detector, filled) == ("single", [(1, "B2"), (2, "A1")])
    assert (survey.removed.tolist(), survey.effort.sum()) == ([-1, 2], 11)


def test_neon_never_pools_plots_or_bouts(save):
    with pytest.raises(InputError, match="--rows plotID=XMPL_001, or --by plotID"):
        read_survey(NEON)
    later = save("later.csv", NEON.read_text().replace("07-20", "08-20"))
    with pytest.raises(InputError, match="2 sessions: 2017-07-18, 2017-08-20"):
        read_survey(later, rows="plotID=XMPL_001")
    surveys = read_populations(later, by="plotID,session")
    assert {label: survey.n_occasions for label, survey in surveys.items()} == {
        "plotID=XMPL_001,session=2017-07-18": 2,
        "plotID=XMPL_001,session=2017-08-20": 1,
        "plotID=XMPL_002,session=2017-07-18": 1,
    }


@pytest.mark.parametrize(
    ("captures", "traps", "cause"),
    [
        ("s a 1 5.5 7.1\ns a 2 3 4\n", "1 0 0\n1 0 9\n1 9 9\n1 9 0\n", "give --detector area"),
        ("id,occ,x,y\na,1,5,7\n", "polyID,x,y\nP,0,0\nP,0,9\nP,9,9\n", "give --detector area"),
        ("id,occ,trap,signal\na,1,A,61.2\n", "A 0 0\n", "are not fitted"),
    ],
)
def test_searches_and_sounds_are_not_taken_for_traps(refusal, captures, traps, cause):
    assert cause in refusal(captures, traps)
