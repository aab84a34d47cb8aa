"""Records that name no individual, tags, and both flanks, in each form that users have."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import strauss_scr as scr
from reading.r_files import R, frame, rds
from strauss_scr.survey.trapping import UNNAMED

NAMED = "animal,occasion,trap\na,1,A\na,2,B\nb,3,C\n"
CAMERAS = {"detector": "count", "occasions": 3}
DATED = "trap,x,y,setup,retrieval\n" + "".join(
    f"{place},2024-03-01,2024-03-10\n" for place in ("A,0,0", "B,30,0", "C,0,30")
)


def unnamed(survey):
    return sorted((UNNAMED[kind], k + 1, survey.trap_names[j]) for kind, k, j in survey.unnamed)


def test_a_column_of_status(read):
    captures = (
        "animal,occasion,trap,id_status\na,1,A,identifiable\na,2,B,identifiable\n"
        "NA,1,B,unmarked\nNA,2,C,unidentifiable\n,3,C,Unread\n"
    )
    used = read(captures, unknown="use", **CAMERAS)
    assert unnamed(used) == [("unidentified", 2, "C"), ("unmarked", 1, "B"), ("unread", 3, "C")]
    dropped = read(captures, **CAMERAS)
    assert (unnamed(dropped), dropped.n_captures) == ([], 2)
    assert "3 rows of no known animal" in str(dropped.notes)
    assert "--unknown use" in str(dropped.notes)


@pytest.mark.parametrize(
    "content",
    [
        "animal,occasion,trap\na,1,B\nb,3,C\nb,3,C\n",  # whose names are dummies
        "trap,occasion\nB,1\nC,3\nC,3\n",
        "trap;occasion;count\r\nB;1;1\r\nC;3;2\r\nA;2;0\r\n",
        "trap,1,2,3\nA,0,0,0\nB,1,0,0\nC,0,NA,2\n",
        "trap, occ1, occ2, occ3\nA, 0, 0, 0\nB, 1, 0, 0\nC, 0, 0, 2\n",
    ],
)
def test_a_file_of_their_own(read, save, content):
    survey = read(NAMED, unmarked=save("others.csv", content), **CAMERAS)
    assert unnamed(survey) == [("unmarked", 1, "B"), ("unmarked", 3, "C"), ("unmarked", 3, "C")]
    assert (survey.animal_names, survey.n_captures) == (("a", "b"), 3)


def test_counts_by_date(read, save):
    captures = "animal,date,trap\na,2024-03-01,A\na,2024-03-04,B\n"
    counts = save("counts.csv", "trap,2024-03-02,2024-03-09\nA,1,0\nC,0,2\n")
    survey = read(captures, DATED, unidentified=counts, detector="proximity")
    assert unnamed(survey) == [("unidentified", 2, "A"), ("unidentified", 9, "C")]
    assert "counted once: 1 unnamed record" in str(survey.notes)


def test_secrs_occasion_0(read, save):
    options = CAMERAS | {"unmarked": save("counts.csv", "trap,1,2\nA,1,0\nB,0,1\n")}
    survey = read("1 a 1 A\n1 a 2 B\n1 b 0 A\n", **options)
    assert (survey.animal_names, len(survey.unnamed)) == (("a",), 2)
    assert "1 marked animal never seen again" in str(survey.notes)
    with pytest.raises(scr.InputError, match="occasion '0' is not a whole number from 1"):
        read("1 a 0 A\n1 a 1 B\n", **options)


def test_a_survey_with_no_names(save):
    records = save("deer.csv", NAMED)
    traps = save("traps.csv", "trap,x,y\nA,0,0\nB,30,0\nC,0,30\n")
    survey = scr.read_survey(records, traps, unmarked=records, **CAMERAS)
    assert (survey.n_animals, len(survey.unnamed)) == (0, 3)


@pytest.mark.parametrize(
    ("captures", "options", "words"),
    [
        ("animal,occasion,trap,id_status\na,1,A,blurry\nNA,2,B,unmarked\n", {}, "line 2.*'blurry'"),
        (
            "animal,occasion,trap,id_status\nNA,1,A,identified\nNA,2,B,unmarked\n",
            {},
            "line 2.*names no animal",
        ),
        (NAMED + "unknown,1,B\n", {"detector": "multi"}, "--detector proximity or count"),
    ],
)
def test_refusals(read, captures, options, words):
    with pytest.raises(scr.InputError, match=words):
        read(captures, unknown="use", **CAMERAS | options)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("trap,occasion\nA,1\nC,2\n", "line 3.*'C'"),  # which was off
        ("trap,occasion\nD,1\n", "line 2.*'D'"),
        ("trap,1,2,3\nA,0,0,0\nB,0,1.5,0\n", "line 3.*'1.5'"),
    ],
)
def test_a_fault_in_their_own_file_is_placed_there(read, save, content, words):
    traps = "A 0 0 111\nB 30 0 111\nC 0 30 101\n"
    with pytest.raises(scr.InputError, match=rf"others\.csv.*{words}"):
        read(NAMED, traps, unread=save("others.csv", content), **CAMERAS)


@pytest.fixture
def tags(save):
    return {
        "marking": save("tags.csv", "animal,date,trap\na,2024-02-20,P\nb,2024-03-05,Q\n"),
        "marking_traps": save("live.csv", "trap,x,y\nP,10,10\nQ,20,20\n"),
        "detector": "count",
    }


def test_an_animal_has_its_tag_from_its_first_capture(read, tags):
    survey = read("animal,date,trap\nb,2024-03-06,A\nunmarked,2024-03-02,B\n", DATED, **tags)
    first_day = np.flatnonzero(survey.is_sighting)[0]
    assert survey.animal_names == ("a", "b")
    assert (survey.tagged_from - first_day).tolist() == [0, 4]


@pytest.mark.parametrize(
    ("row", "words"), [("b,2024-03-02,A", "before it was marked"), ("c,2024-03-06,A", "not among")]
)
def test_a_resighting_needs_a_tag(read, tags, row, words):
    with pytest.raises(scr.InputError, match=rf"captures\.txt.*line 3.*{words}"):
        read(f"animal,date,trap\na,2024-03-02,A\n{row}\n", DATED, **tags)


@pytest.mark.parametrize(
    "captures",
    [
        "animal,occasion,trap,type\n1,1,A,L\n1,2,B,L\n2,1,B,R\n3,1,C,L\n3,3,C,B\n",
        "left ID,right ID,occasion,trap\nx,,1,A\nx,,2,B\n,x,1,B\ny,,1,C\ny,z,3,C\n",
        "animal,occasion,trap\nL1,1,A\nL1,2,B\nR1,1,B\nK1,1,C\nK1,3,C\n",
    ],
)
def test_both_flanks(read, captures):
    survey = read(captures, flank="both", **CAMERAS)
    found = zip(survey.sides.tolist(), survey.captures_per_animal.tolist(), strict=True)
    assert sorted(found) == [("", 2), ("L", 2), ("R", 1)]


def test_a_capthist_with_sightings(save):
    traps = frame(
        {"x": [0.0, 30.0], "y": [0.0, 0.0]},
        ["traps"],
        row_names=["A", "B"],
        detector=["multi", "count", "count"],
        markocc=[1, 0, 0],
    )
    history = R(
        [1, 0, 0, 0, 2, 0, 0, 1, 0, 0, 0, 0],
        dim=[2, 3, 2],
        dimnames=[R("ab"), R("123"), R("12")],
        class_=["capthist"],
        traps=traps,
        Tu=R([0, 0, 0, 2, 0, 0], dim=[2, 3]),
        Tm=R([0, 0, 0, 0, 1, 0], dim=[2, 3]),
    )
    path = save("resight.rds", rds(history))
    with pytest.raises(scr.InputError, match="--unknown use"):
        scr.read_survey(path)
    survey = scr.read_survey(path, unknown="use")
    assert unnamed(survey) == [("unmarked", 2, "B"), ("unmarked", 2, "B"), ("unread", 3, "A")]
    assert (survey.tagged_from.tolist(), survey.n_captures) == ([1, 1], 4)


@settings(max_examples=15)
@given(st.lists(st.tuples(*[st.integers(0, 2)] * 3), min_size=1, max_size=12))
def test_what_is_written_reads_back(tmp_path_factory, records):
    folder, traps = tmp_path_factory.mktemp("written"), [[0, 0], [30, 0], [0, 30]]
    named = scr.Survey.from_arrays(traps, 3, [[0, 0, 0], [0, 1, 1]], detector="count")
    survey = replace(named, unnamed=np.array(records))
    again = scr.read_survey(*scr.write_survey(survey, folder), unknown="use", **CAMERAS)
    assert unnamed(again) == unnamed(survey)
