"""Each format loads as it is."""

import numpy as np
import openpyxl
import pytest

from strauss_scr import InputError, read_survey
from strauss_scr.reading.surveys.assembly import read_design

CAPTURES = [[0, 0, 0], [0, 2, 1], [1, 1, 2]]
PLACES = [[0, 0], [30, 0], [0, 30]]
PLAIN = "animal,occasion,trap\na,1,A\na,3,B\nb,2,C\n"
SECR = "s a 1 A\ns a 3 B\ns b 2 C\n"


def notes(survey):
    return "\n".join(survey.notes)


@pytest.mark.parametrize(
    "captures",
    [
        PLAIN,
        "Detector\tSex\tOccasion\tID\nA\tF\t1\ta\nB\tF\t3\ta\nC\tM\t2\tb\n",
        "id,Individual,Night,Station ID\n1,a,1,A\n2,a,3,B\n3,b,2,C\n",
        "animal,occasion,easting,northing\na,1,0,0\na,3,30,0\nb,2,0,30\n",
        '"animal" "occasion" "trap"\n"1" "a" 1 "A"\n"2" "a" 3 "B"\n"3" "b" 2 "C"\n',
        "session,individual,occasion,trap,sex\n1,a,1,A,F\n1,a,3,B,F\n1,b,2,C,M\n",
        SECR,
        "# Session ID Occasion Detector\n s  a\t1 A # first\ns a 3 B\n#s z 1 A\ns b 2 C\n",
        "s,a,1,A,F\ns,a,3,B,F\ns,b,2,C,M\n",
        "s a 1 0 0 F\ns a 3 30.004 0 F\ns b 2 0 30 M\n",
        "Sitzung Tier Nacht Falle\n" + SECR,
    ],
)
def test_forms_of_captures(read, captures):
    survey = read(captures)
    assert survey.captures.tolist() == CAPTURES
    assert (survey.animal_names, survey.occasions) == (("a", "b"), (3,))


@pytest.mark.parametrize(
    "traps",
    [
        "Northing,Station,Easting,Habitat\n0,A,0,wet\n0,B,30,dry\n30,C,0,dry\n",
        '"","x","y"\n"A",0,0\n"B",30,0\n"C",0,30\n',
        '"x" "y"\n"A" 0 0\n"B" 30 0\n"C" 0 30\n',
        "trap,x (km),y (km)\nA,0,0\nB,0.03,0\nC,0,0.03\n",
        "trap,x,y,baited,trail\nA,0,0,0,1\nB,30,0,1,0\nC,0,30,0,0\n",
        "A 0 0\nB 30 0\nC 0 30\n",
        "A 0 0 / wet 1\nB 30 0/dry 2\nC 0 30 /dry,3\n",
    ],
)
def test_forms_of_traps(read, traps):
    survey = read(PLAIN, traps)
    assert survey.traps.tolist() == PLACES
    assert survey.trap_names == ("A", "B", "C")
    assert survey.effort.tolist() == np.ones((3, 3)).tolist()


@pytest.mark.parametrize(
    "traps",
    [
        "A 0 0 1110\nB 30 0 0011\nC 0 30 0111\n",
        "A 0 0 1 1 1 0 / 5\nB 30 0 0 0 1 1 /6\nC 0 30 0 1 1 1/7\n",
        "trap,x,y,usage,slope\nA,0,0,1110,4\nB,30,0,0011,5\nC,0,30,0111,6\n",
        "Detector x y Usage\nA 0 0 1 1 1 0\nB 30 0 0 0 1 1\nC 0 30 0 1 1 1\n",
        "Effort 4,effort_3,occ2,EFFORT.1,trap,x,y\n0,1,1,1,A,0,0\n1,1,0,0,B,30,0\n1,1,1,0,C,0,30",
        "name,X,Y,a,b,c,d,sep,wet\nA,0,0,1,1,1,0,/,1\nB,30,0,0,0,1,1,/,0\nC,0,30,0,1,1,1,/,1\n",
        "name,X,Y,X1,X2,X3,X4,wet\nA,0,0,1,1,1,0,1\nB,30,0,0,0,1,1,0\nC,0,30,0,1,1,1,1\n",
        "wet,sep,X4,X3,X2,X1,Y,X,name\n1,/,0,1,1,1,0,0,A\n0,/,1,1,0,0,0,30,B\n1,/,1,1,1,0,30,0,C\n",
        "name,X,Y,5/30,5/31,6/1,6/2\nA,0,0,1,1,1,0\nB,30,0,0,0,1,1\nC,0,30,0,1,1,1\n",
    ],
)
def test_forms_of_usage(read, traps):
    survey = read(SECR, traps)
    assert survey.effort.tolist() == [[1, 1, 1, 0], [0, 0, 1, 1], [0, 1, 1, 1]]
    assert "width of the effort" in notes(survey)


def test_effort_may_be_any_number(read):
    survey = read("s a 2 A\n", "A 0 0 0 3.2 5\nB 30 0 1 1 1\n")
    assert survey.effort.tolist() == [[0, 3.2, 5], [1, 1, 1]]
    assert read("s a 1 A\n", "A 0 0 14\nB 30 0 21\n").effort.tolist() == [[14], [21]]
    assert read("s a 2 A\n", "A 0 0 14\nB 30 0 21\n").effort.tolist() == [[1, 4], [2, 1]]


def test_a_trap_may_be_off_on_the_first_occasion(read):
    assert read("s a 2 A\n", "A 0 0 011\n").effort.tolist() == [[0, 1, 1]]


def test_occasions_are_given_or_the_width_of_usage_or_the_largest_seen(read):
    usage = "A 0 0 11111\nB 30 0 11111\nC 0 30 11111\n"
    for survey, count, basis in [
        (read(SECR, usage, occasions=4), 4, "as given"),
        (read(SECR, usage), 5, "width"),
        (read(SECR), 3, "largest seen"),
        (read(SECR + "s NONE 6 1\n"), 6, "largest seen"),
    ]:
        assert (survey.occasions, survey.n_animals) == ((count,), 2)
        assert basis in notes(survey)


@pytest.mark.parametrize(
    "captures",
    ["s a 1 A\ns a -2 B\ns b 3 C\n", "id,occ,trap,Removed\na,1,A,\na,2,B,yes\nb,3,C,0\n"],
)
def test_removals(read, captures):
    assert read(captures).removed.tolist() == [1, -1]


def test_names_are_text(read):
    survey = read(
        "animal,occasion,trap\n01,1,01\n1,1,1\n=1+1,1,1\n<script>,1,1\n#5,1,1\n",
        "01 0 0\n1 30 0\n",
    )
    assert survey.animal_names == ("01", "1", "=1+1", "<script>", "#5")
    assert survey.captures[:2, 2].tolist() == [0, 1]
    assert "different animals: '01' and '1'" in notes(survey)


def test_secr_captures_that_fit_both_ways_need_a_choice(read, refusal):
    contents = "s a 1 10 0\ns a 2 20 0\n", "10 20 0\n20 10 0\n"
    assert "--caught-at" in refusal(*contents)
    assert read(*contents, caught_at="trap").captures[:, 2].tolist() == [0, 1]
    assert read(*contents, caught_at="xy").captures[:, 2].tolist() == [1, 0]


@pytest.mark.parametrize("detector", [None, "proximity"])
def test_a_repeated_row_counts_once_with_a_warning(read, detector):
    survey = read(SECR + "s a 3 B\n", detector=detector)
    assert survey.captures.tolist() == CAPTURES
    assert "counted once (line 4)" in notes(survey)


def test_counts_come_from_repeated_rows_or_a_column(read):
    repeated = read("s a 1 A\ns a 1 A\ns a 1 B\n", detector="count")
    column = read("id,occasion,trap,count\na,1,A,2\na,1,B,1\nb,1,C,0\n", detector="count")
    assert repeated.captures.tolist() == column.captures.tolist() == [[0, 0, 0]] * 2 + [[0, 0, 1]]


def test_single_catch_traps_keep_their_name(read):
    survey = read(SECR, detector="single")
    assert survey.detector == "single"


ANIMALS = "id,occ,trap,sex,mass\na,1,A,F,21\na,2,B,,\nb,1,B,M,30\nc,2,C,f,15\nd,3,A,NA,25\n"


@pytest.mark.parametrize(
    ("where", "kept"),
    [("sex=F", "ac"), ("Sex != F", "b"), ("sex=F,M", "abc"), (["sex=F", "mass>=20"], "a")],
)
def test_a_filter_keeps_whole_animals_and_every_occasion(read, where, kept):
    survey = read(ANIMALS, where=where)
    assert survey.animal_names == tuple(kept)
    assert survey.n_captures == len(kept) + ("a" in kept)
    assert survey.occasions == (3,)
    assert "1 of those left out have no" in notes(survey)


def test_secr_covariates_are_named_by_a_comment_or_by_number(read, refusal):
    rows = "s a 1 A F\ns b 1 B M\n"
    assert read("# Session ID Occasion Detector sex\n" + rows, where="sex=M").animal_names == ("b",)
    assert read(rows, where="V1=M").animal_names == ("b",)
    assert "It has V1" in refusal(rows, where="sex=M")
    assert "values of V1 are F, M" in refusal(rows, where="V1=female")


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


ROWS = [["s", 7, 1, 1], ["s", 7, 3.0, 2], ["s", 8, 2, 3]]
LAYOUT = [[1, 0, 0], [2, 30.125, 0], [3, 0, 30]]


@pytest.mark.parametrize(
    "headers",
    [
        (["Session", "ID", "Occasion", "Detector"], ["Detector", "x", "y"]),
        (["Sitzung", "Tier", "Nacht", "Falle"], ["Falle", "Rechts", "Hoch"]),
    ],
)
@pytest.mark.parametrize("order", ["abc", "cba"])
def test_a_workbook_has_both_tables_in_either_order(tmp_path, headers, order):
    sheets = {
        "a": [["A title"], [], headers[0], *ROWS],
        "b": [["Notes"]],
        "c": [headers[1], *LAYOUT],
    }
    survey = read_survey(workbook(tmp_path / "survey.xlsx", **{k: sheets[k] for k in order}))
    assert survey.captures.tolist() == CAPTURES
    assert (survey.animal_names, survey.traps[1, 0]) == (("7", "8"), 30.125)


def test_a_choice_of_sheets_is_the_users(tmp_path):
    header = ["session", "animal", "occasion", "trap"]
    sheets = {"may": [header, *ROWS], "june": [header, ROWS[0]], "t": [["trap", "x", "y"], *LAYOUT]}
    path = workbook(tmp_path / "survey.xlsx", **sheets)
    with pytest.raises(InputError, match=r"\(may, june\).*--capture-sheet"):
        read_survey(path)
    assert read_survey(path, capture_sheet="june").n_captures == 1


def test_a_design_takes_its_occasions_from_effort_or_the_caller(save):
    path = save("traps.txt", "A 0 0 0111\nB 30 0 1111\n")
    assert read_design(path).effort.tolist() == [[0, 1, 1, 1], [1, 1, 1, 1]]
    assert read_design(path, (1, 3)).occasions == (1, 3)
    assert read_design(path, 6, ignore_effort=True).effort.tolist() == [[1] * 6] * 2
    with pytest.raises(InputError, match="give --occasions"):
        read_design(save("bare.txt", "A 0 0\n"))
