"""--by parts the trapping into surveys, and leaves the classes of animal to the model."""

import pytest

from strauss_scr import InputError, read_survey
from strauss_scr.reading.surveys.assembly import read_populations
from strauss_scr.survey.populations import split

TRAPS = "trap,x,y\nA,0,0\nB,30,0\nC,0,30\n"
SESSIONS = "s10 a 1 A F\ns10 a 2 B F\ns2 a 3 C M\ns2 b 1 C NA\ns3 NONE 4 0\n"


@pytest.fixture
def parts(save):
    def from_contents(captures, *traps, **options):
        files = [save(f"traps{i}.txt", text) for i, text in enumerate(traps or [TRAPS])]
        return read_populations(save("captures.txt", captures), files, **options)

    return from_contents


def sizes(surveys):
    return {name: (s.n_animals, s.n_traps, s.n_occasions) for name, s in surveys.items()}


def test_sessions_are_separate_surveys_in_natural_order(parts):
    surveys = parts(SESSIONS, by="session")
    assert list(sizes(surveys).items()) == [
        ("session=s2", (2, 3, 3)),
        ("session=s3", (0, 3, 4)),
        ("session=s10", (1, 3, 2)),
    ]
    assert surveys["session=s3"].occasion_covariates["session"].tolist() == ["s3"] * 4
    assert [s.animal_covariates["V1"].tolist() for s in surveys.values()] == [["M", ""], [], ["F"]]
    assert {s.animal_covariates["V1"].dtype.kind for s in surveys.values()} == {"U"}


def test_chosen_sessions_keep_the_occasions_typed_for_them(parts):
    surveys = parts(SESSIONS, by="session", session="s10,s2", occasions="7,5")
    assert sizes(surveys) == {"session=s2": (2, 3, 5), "session=s10": (1, 3, 7)}


def test_a_trap_file_for_each_session(parts):
    captures, files = "1 a 1 A\n2 a 2 P\n", ("A 0 0 111\n", "A 0 0 01\nP 50 0 11\n")
    surveys = parts(captures, *files, by="session")
    assert sizes(surveys) == {"session=1": (1, 1, 3), "session=2": (1, 2, 2)}
    periods = parts(captures, *files, session="all")[""]
    assert periods.effort.tolist() == [[1, 1, 1, 0, 1], [0, 0, 0, 1, 1]]
    assert parts(captures, *files, session="2")[""].trap_names == ("A", "P")
    with pytest.raises(InputError, match=r"2 sessions .* 3 tables of traps"):
        parts(captures, *files, files[0], by="session")


@pytest.mark.parametrize("usage", ["11011", "11 011", "1 1 0 1 1"])
def test_effort_that_runs_through_the_sessions_is_parted(parts, usage):
    surveys = parts("x a 2 A\ny a 3 A\n", f"A 0 0 {usage}\n", by="session")
    assert [s.effort.tolist() for s in surveys.values()] == [[[1, 1]], [[0, 1, 1]]]


def test_a_session_known_only_from_the_traps_counts(parts):
    traps = "session,trap,x,y,occ1,occ2,occ3\n1,A,0,0,1,1,1\n2,A,9,0,1,0,\n"
    assert sizes(parts("1 a 1 A\n", traps, by="session")) == {
        "session=1": (1, 1, 3),
        "session=2": (0, 1, 2),
    }


def test_sites_of_the_traps_and_years_of_the_captures_share_a_projection(parts):
    traps = "trap,lon,lat,site\nA,5.9,50,W\nB,5.901,50,W\nC,6.2,50,E\n"
    captures = "id,occ,trap,year\na,1,A,2019\na,2,B,2020\nb,1,C,2019\nc,1,C,2020\n"
    surveys = parts(captures, traps, by="site,year")
    assert list(surveys) == [f"site={s},year={y}" for s in "EW" for y in (2019, 2020)]
    assert [s.trap_names for s in surveys.values()] == [("C",)] * 2 + [("A", "B")] * 2
    assert len({s.crs for s in surveys.values()}) == 1
    for survey in surveys.values():
        assert set(survey.occasion_covariates) == {"site", "year"}
        assert not survey.animal_covariates and not survey.trap_covariates
        assert "Warning" not in "".join(survey.notes)


def test_groups_on_separate_ground_take_the_nearest_traps(parts):
    traps = "A 0 0\nB 30 0\nC 900 0\nD 930 0\n"
    surveys = parts("id,occ,trap,wood\na,1,A,oak\nb,1,C,ash\n", traps, by="wood")
    assert [s.trap_names for s in surveys.values()] == [("C", "D"), ("A", "B")]
    assert "Warning: the traps have no column wood" in "".join(surveys["wood=ash"].notes)


@pytest.mark.parametrize("column", ["Sex", "species", "coat"])
def test_a_property_of_the_animal_is_not_parted(parts, column):
    captures = f"id,occ,trap,{column}\na,1,A,p\nb,2,A,q\nc,1,B,\n"
    (label, survey), *others = parts(captures, by=column.lower(), detector="single").items()
    assert (label, others) == ("", [])
    assert list(split({"": survey}, [column.lower()])[0].given) == [column.lower()]
    assert survey.animal_covariates[column].tolist() == ["p", "q", ""]
    assert "Warning" not in "".join(survey.notes)


def test_where_may_empty_one_population_but_not_all(parts):
    surveys = parts(SESSIONS, by="session", where="V1=F")
    assert [(s.n_animals, len(s.occupants)) for s in surveys.values()] == [(0, 2), (0, 0), (1, 0)]
    with pytest.raises(InputError, match="No animal has V1=X"):
        parts(SESSIONS, by="session", where="V1=X")


def test_each_session_has_its_own_occasion_covariates(parts, save):
    nights = save("nights.csv", "session,occasion,rain\n1,1,5\n2,1,7\n2,2,8\n")
    surveys = parts("1 a 1 A\n2 a 2 B\n", by="session", occasion_covariates=nights)
    assert [s.occasion_covariates["rain"].tolist() for s in surveys.values()] == [[5], [7, 8]]


def test_refusals(parts, save):
    with pytest.raises(InputError, match=r"no table has a column 'plot'.* id, occ, trap, x, y"):
        parts("id,occ,trap\na,1,A\n", by="plot")
    with pytest.raises(InputError, match="line 3: year is missing"):
        parts("id,occ,trap,year\na,1,A,2019\nb,1,A,\n", by="year")
    with pytest.raises(InputError, match="read_populations"):
        read_survey(save("c.txt", SESSIONS), save("t.txt", TRAPS), by="session")
