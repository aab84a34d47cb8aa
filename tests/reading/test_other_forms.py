"""Darwin Core, matrices of counts, and the structure of R's objects."""

import numpy as np
import pytest

from reading.r_files import R, capthist, frame, rdata, rds
from strauss_scr import InputError, read_populations, read_survey

PLACES = {"x": [0.0, 500.0, 1000.0, 0.0], "y": [0.0, 0.0, 0.0, 500.0]}
TRAPS = "trap,x,y\nA,0,0\nB,500,0\nC,1000,0\nD,0,500\n"
COUNTS = np.array([[2, 0, 1, 0], [0, 3, 0, 0], [0, 0, 0, 0]])
EVENTS = (
    "eventID\tparentEventID\teventDate\tsamplingEffort\tlocationID\tdecimalLatitude\tdecimalLongitude\n"
    "site\t\t2021\t\tnorth\t61.0\t11.0\n"
    "e1\tsite\t2021-05-01/10\t10 trap-nights\t\t\t\n"
    "e2\t\t2021-05-01/2021-05-05\t4 trap-nights\tsouth\t60.99\t11.0\n"
)
OCCURRENCES = (
    "occurrenceID\teventID\teventDate\torganismID\toccurrenceStatus\n"
    "1\te1\t2021-05-03T21:00Z\tlynx1\tpresent\n2\te2\t2021-05-04\tlynx1\tpresent\n"
    "3\te2\t2021-05-05\t\tpresent\n4\te1\t2021-05-05\tlynx2\tabsent\n"
)


def array(values):
    return R(np.ravel(values, order="F").tolist(), dim=np.shape(values))


def totals(survey):
    found = np.zeros((survey.n_animals, survey.n_traps), int)
    np.add.at(found, tuple(survey.captures[:, ::2].T), 1)
    return found.tolist()


def test_an_unpacked_darwin_core_archive(save):
    save("event.txt", EVENTS)
    survey = read_survey(save("occurrence.txt", OCCURRENCES).parent, detector="proximity")
    assert (survey.animal_names, survey.trap_names) == (("lynx1",), ("north", "south"))
    assert survey.effort.sum(axis=1) == pytest.approx([10, 4])
    assert survey.captures.tolist() == [[0, 2, 0], [0, 3, 1]]
    assert any("marked absent, so left out: 1 row" in note for note in survey.notes)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("4 trap-nights", "4 km", "mixes units"),
        ("4 trap-nights", "some", "line 4: samplingEffort 'some'"),
        ("2021-05-01/10", "2021-05", "line 3: eventDate"),
        ("e2\t", "e3\t", "event 'e2' is not among"),
    ],
)
def test_faulty_events(refusal, old, new, cause):
    assert cause in refusal(OCCURRENCES, EVENTS.replace(old, new))


@pytest.mark.parametrize(
    "text",
    [
        "2,0,1,0\n0,3,0,0\n0,0,0,0\n",
        '"","V1","V2","V3","V4"\n"1",2,0,1,0\n"2",0,3,0,0\n',
        "name,D,C,B,A\nann,0,1,0,2\nbob,0,0,3,0\n",
        "Martens\n2.0e+00,0.0,1.0,0.0,\n0.0,3.0,0.0,0.0,\n",
        "V1 V2 V3 V4\n1 2 0 1 0\n2 0 3 0 0\n",
    ],
)
def test_a_matrix_of_counts_as_text(read, text):
    survey = read(text, TRAPS)
    assert (totals(survey), survey.detector) == (COUNTS[:2].tolist(), "count")


@pytest.mark.parametrize("names", ["ABC", "123"])
def test_secrs_captures_with_many_zeros_are_no_matrix(read, names):
    rows = "".join(f"1 {7 + k % 2} {k + 1} {name} 0 0 0 0 0 0\n" for k, name in enumerate(names))
    traps = "".join(f"{name} {30 * k} 0\n" for k, name in enumerate(names))
    assert read(rows, traps).animal_names == ("7", "8")


def test_a_row_of_totals_is_no_animal(refusal):
    assert "line 3: this row" in refusal("a,2,0,1,0\nb,0,3,0,0\nTotal,2,3,1,0\n", TRAPS)


def test_a_matrix_with_bare_places_and_each_traps_effort(save):
    data = rdata(y=array(COUNTS), X=array(np.transpose([*PLACES.values()])), K=[5, 5, 3, 0])
    survey = read_survey(save("data.rda", data))
    assert totals(survey) == COUNTS[:2].tolist()
    assert survey.effort.ravel().tolist() == [5, 5, 3, 0]


@pytest.mark.parametrize("axes", [(0, 1, 2), (0, 2, 1)])
def test_an_array_by_occasion(save, axes):
    visits = (np.arange(5) < COUNTS[..., None]).astype(int).transpose(axes)
    survey = read_survey(save("data.rda", rdata(y=array(visits), traps=frame(PLACES))))
    assert totals(survey) == COUNTS[:2].tolist()
    assert (survey.occasions, survey.detector) == ((5,), "proximity")


def test_totals_are_not_spread_over_occasions(save):
    path = save("data.rda", rdata(y=array(COUNTS), traps=frame(PLACES)))
    with pytest.raises(InputError, match="--detector count"):
        read_survey(path, detector="proximity")


def test_only_one_table_of_places_can_be_the_traps(save):
    caught = frame({"animal": ["a", "a"], "occasion": [1, 2], "trap": ["A", "B"]})
    fixes = frame({"id": ["a"] * 4} | PLACES)
    data = rdata(caught=caught, mask=frame(PLACES), fixes=fixes, t=frame({"id": "ABCD"} | PLACES))
    assert read_survey(save("data.rda", data)).trap_names == tuple("ABCD")


def test_a_joined_capthist_keeps_each_periods_usage_and_deaths(save):
    joined = capthist()
    joined.attributes["intervals"] = [0.0, 0.5]
    path = save("joined.rds", rds(joined))
    survey = read_survey(path, open=True)
    assert (survey.occasions, survey.intervals) == ((2, 1), (0.5,))
    assert survey.effort.tolist() == [[1, 1, 0], [1, 1, 1]]
    assert survey.removed.tolist() == [1, -1]
    assert [s.effort.sum() for s in read_populations(path, by="session").values()] == [4, 1]


def test_a_column_that_may_be_effort_gets_a_warning(read):
    traps = "trap,x,y,visited\n" + "".join(f"T{j},{30 * j},0,{j % 2}\n" for j in range(20))
    caught = "".join(f"s a{j} 1 T{j}\n" for j in range(1, 20, 2))
    assert any("no trap at which visited is 0" in note for note in read(caught, traps).notes)


def test_a_row_of_data_is_never_the_header(refusal):
    rows = "code,when,ref,kind,who\ne1,2021-05-20,o1,hair,g1\ne2,2021-05-21,o2,hair,g2\n"
    assert "--column" in refusal(rows)
