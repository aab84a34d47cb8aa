"""Further columns become covariates, and animals that are left out still fill their traps."""

import numpy as np
import pytest

from strauss_scr.reading.options import ReadOptions

CAPTURES = "animal,occasion,trap,sex,mass\na,2,B,F,22\na,1,A,,20.5\nb,1,B,M,\nc,3,C,,31\n"
PERIODS = "period,animal,occasion,trap\n1,a,2,A\n2,a,3,B\n"


def test_an_animal_has_its_earliest_recorded_value(read):
    survey = read(CAPTURES)
    assert survey.animal_covariates["sex"].tolist() == ["F", "M", ""]
    assert survey.animal_covariates["sex"].dtype.kind == "U"
    np.testing.assert_array_equal(survey.animal_covariates["mass"], [20.5, np.nan, 31])
    assert "earliest value is kept: mass (1 animal)." in "".join(survey.notes)


def test_columns_without_headings_are_numbered(read):
    survey = read("s a 1 A F 3\ns b 1 B M 4\n", "A 0 0/wet 2\nB 30 0 / dry 5\n")
    assert survey.animal_covariates["V2"].tolist() == [3, 4]
    assert {k: v.tolist() for k, v in survey.trap_covariates.items()} == {
        "V1": ["wet", "dry"],
        "V2": [2, 5],
    }


def test_misspelt_levels_get_a_warning(read):
    notes = read(CAPTURES.replace("M,", "f ,")).notes
    assert any(note.startswith("Warning: sex") and "'F' and 'f'" in note for note in notes)


def test_animals_left_out_are_occupants(read):
    survey = read(CAPTURES, where="sex=F", detector="single")
    assert survey.occupants.tolist() == [[0, 1], [2, 2]]
    assert survey.animal_covariates["mass"].tolist() == [20.5]


def test_a_series_of_trap_columns_is_one_covariate_and_not_effort(read):
    traps = "trap,x,y,bait_1,bait_2,bait_3,cover\nA,0,0,0,1,1,wet\nB,9,0,1,1,0,\nC,0,9,0,0,0,dry\n"
    survey = read(CAPTURES, traps)
    assert survey.trap_covariates["bait"].tolist() == [[0, 1, 1], [1, 1, 0], [0, 0, 0]]
    assert survey.trap_covariates["cover"].tolist() == ["wet", "", "dry"]
    assert survey.effort.all()


def test_a_trap_column_may_differ_between_periods(read):
    traps = "period,trap,x,y,lure\n1,A,0,0,fish\n2,A,0,0,egg\n2,B,9,0,egg\n"
    lure = read(PERIODS, traps).trap_covariates["lure"]
    assert lure.tolist() == [["fish"] * 2 + ["egg"] * 3, [""] * 2 + ["egg"] * 3]


@pytest.mark.parametrize(
    ("table", "rain"),
    [
        ("period,occasion,rain\n2,1,3\n2,2,4\n2,3,5\n1,1,1\n1,2,2\n", [1, 2, 3, 4, 5]),
        ("occasion rain\n1 1\n2 2\n3 3\n4 4\n5 5\n", [1, 2, 3, 4, 5]),
        ("occasion;rain\n1;1,5\n2;2\n3;3\n", [1.5, 2, 1.5, 2, 3]),
    ],
)
def test_occasion_covariates(read, save, table, rain):
    path = save("nights.csv", table)
    assert read(PERIODS, occasion_covariates=path).occasion_covariates["rain"].tolist() == rain
    assert ReadOptions(occasion_covariates=path).files() == [path]


def test_an_occasion_without_a_row_is_refused(refusal, save):
    path = save("nights.csv", "occasion,rain\n1,0\n3,2\n")
    assert "no row for occasion 2" in refusal(CAPTURES, occasion_covariates=path)
