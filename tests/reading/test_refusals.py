"""Bad input is refused, naming the file, the line and the cause."""

import gzip
import re

import pytest

from strauss_scr import InputError, read_survey

GOOD = "s a1 1 A\n"
TRAPS = "A 0 0\nB 30 0\n"
HEADED = "animal,occasion,trap\n"


@pytest.mark.parametrize(
    ("captures", "expected"),
    [
        (GOOD + "s a1 2 NA", "line 2: the trap is missing ('NA')"),
        (GOOD + "s a1 2 Z", "line 2: trap 'Z' is not in"),
        (GOOD + "s a1 2", "line 2: the trap is missing"),
        (GOOD + "s NA 2 A", "line 2: the animal is missing ('NA')"),
        (GOOD + "s a1 0 A", "line 2: occasion '0'"),
        (GOOD + "s a1 1.5 A", "line 2: occasion '1.5'"),
        ("s a1 one A\n" + GOOD, "line 1: occasion 'one'"),
        (GOOD + "s a1 20240612 A", "line 2: occasion '20240612' is beyond the limit of 10,000"),
        ("s a1 1 0 0\ns a1 2 31 0", "line 2: no trap in"),
        ("s a1 -1 A\ns a1 2 B", "line 2: animal 'a1' is caught on occasion 2, after its removal"),
        (HEADED + "a1,2024-06-12,A", "line 2: occasion '2024-06-12'"),
        (HEADED + "a1,1,A,B", "line 2: 'a1, 1, A, B' has 4 values"),
        (HEADED + "a1,1,A\n#N/A,2,A", "line 3: the animal is missing ('#N/A')"),
        (HEADED + 'a1,1,A\n"a2,1,A\na3,1,A', "line 3: check the quotes"),
        ("a1,1,A\n" + HEADED + "a2,1,A", "line 1: looks like data above the header"),
        ("animal,when,trap,sex\na1,1,A,F", "line 1: no column is headed 'occasion'"),
        ("animal,occasion,trap,Trap\na1,1,A,B", "line 1: two columns are headed 'trap'"),
        ("id,occ,trap,removed\na1,1,A,maybe", "line 2: removed is 'maybe'"),
        ("Stoat survey 2010\n" + GOOD, "line 1: 'Stoat survey 2010' has too few columns"),
        (TRAPS, "line 1: 'A, 0, 0' has too few columns"),
        (b"s a\x001 1 A", "line 1: has the control character"),
    ],
)
def test_faulty_captures(refusal, captures, expected):
    assert f"captures.txt, {expected}" in refusal(captures, TRAPS)


@pytest.mark.parametrize(
    ("traps", "expected"),
    [
        (TRAPS + "A 60 0", "line 3: trap 'A' is listed twice, first on line 1"),
        (TRAPS + "Total 30 0", "line 3: 'Total' is a summary"),
        ("trap,lon\nA1,-2.512\nB2,-2.514", "line 1: no column is headed 'latitude'"),
        (TRAPS + "C 60", "line 3: y '' is missing in 'C 60'"),
        (TRAPS + "C NA 0", "line 3: x 'NA' is missing"),
        (TRAPS + "C inf 0", "line 3: x 'inf' is not a number"),
        ("C,,\nA,0,0\nB,30,0", "line 1: x '' is missing"),
        ("trap,x,y\nA,0,0\nB,,0", "line 3: x '' is missing"),
        ("trap,x,y\n,m,m\nA,0,0", "line 2: x 'm' is not a number"),
        ("trap,x,y\nA,0,5,0,5", "line 2: 'A, 0, 5, 0, 5' has 5 values"),
        ("A 0 0 111\nB 30 0 11\nC 0 30 101", "line 2: usage '1 1' covers 2 occasions"),
        ("A 0 0 1 1\nB 30 0 1 -1", "line 2: effort '-1'"),
        ("A 0 0 forest", "line 1: effort 'forest' is not a number, 0 or more. Covariates follow /"),
        ("name,X,Y,a,b\nA,0,0,1,1\nB,30,0,NA,1", "line 3: effort 'NA'"),
        ("trap,lon,lat\nA,10,95", "line 2: latitude '95' is beyond 90"),
    ],
)
def test_faulty_traps(refusal, traps, expected):
    assert f"traps.txt, {expected}" in refusal(GOOD, traps)


def test_a_near_match_is_pointed_out(refusal):
    assert "Is it '01'?" in refusal("s a 1 1\n", "01 0 0\n02 30 0\n")
    assert "Is it '1'?" in refusal("s a 1 01\n", "1 0 0\n2 30 0\n")


def test_two_traps_on_one_occasion_suggest_proximity_detectors(read, refusal):
    captures = GOOD + "s a1 1 B\n"
    assert "--detector proximity" in refusal(captures)
    assert read(captures, detector="proximity").n_captures == 2


def test_a_capture_must_fit_the_effort_and_the_occasions(refusal):
    assert "line 1: trap 'A' was off on occasion 1" in refusal(GOOD, "A 0 0 011\n")
    assert "line 1: occasion 4 is beyond the last, 3" in refusal("s a 4 A", "A 0 0 011\n")
    assert "line 1: occasion 4 is beyond the last, 2" in refusal("s a 4 A", occasions=2)
    assert "fewer than the 4 given" in refusal(GOOD, "A 0 0 111\n", occasions=4)
    assert "gives 2 numbers" in refusal(GOOD, occasions=(2, 2))
    assert "no gap" in refusal(GOOD, "trap,x,y,effort_1,effort_3\nA,0,0,1,1")


def test_every_problem_of_both_files_comes_at_once(refusal):
    message = refusal("s a 1 Z\n\ns b x A\ns c 1 A\ns c 1 B\n", TRAPS + "C 1\nA 5 5\n")
    assert message.startswith("5 problems:")
    assert re.findall(r"(\w+)\.txt, line (\d)", message) == [
        *(("captures", line) for line in "135"),
        *(("traps", line) for line in "34"),
    ]


def test_limits_are_named(refusal):
    traps = "".join(f"T{j} {j} 0\n" for j in range(2001))
    assert "limit of 1,000,000 captures" in refusal(GOOD * 1_000_001)
    assert "limit of 1,000,000 captures" in refusal("id,occ,trap,count\na,1,A,1e15")
    assert "limit of 100,000 traps" in refusal(GOOD, "A 0 0\n" * 100_001)
    assert "limit of 10,000 occasions" in refusal(GOOD, "A 0 0 " + "1" * 10_001)
    assert "limit of 50,000,000 values" in refusal(GOOD, "A\n" * 5000 + "1 " * 6000 + "\nA" * 5000)
    assert "limit of 10,000" in refusal(GOOD, occasions=10**12)
    assert "limit of 20,000,000" in refusal("s a 10000 T0", traps)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b"", "has no captures"),
        (b"PK\x03\x04 cut short", "cannot be read as an .xlsx workbook"),
        (b"\xd0\xcf\x11\xe0", "Save it as plain .xlsx"),
    ],
)
def test_files_that_hold_no_table(refusal, content, expected):
    assert expected in refusal(content)


def test_absent_files_and_unknown_options(save, tmp_path):
    path = save("captures.txt", GOOD)
    with pytest.raises(InputError, match="give the trap file too"):
        read_survey(path)
    with pytest.raises(InputError, match="no such file"):
        read_survey(path, tmp_path / "absent.txt")
    with pytest.raises(InputError, match="sesion"):
        read_survey(path, path, sesion="s")


def test_an_oversized_file_is_refused_before_it_is_all_read(refusal):
    # Each is cut short, so a reader that reached the end would call it damaged.
    for piece, expected in ((b"a,", "a line past the limit"), (b"a\n", "over 4,000,000 lines")):
        assert expected in refusal(gzip.compress(piece * 10_000_000, 1)[:-99])
    assert "a value passes the limit" in refusal(HEADED + "a" * 200_000 + ",1,A\n")
