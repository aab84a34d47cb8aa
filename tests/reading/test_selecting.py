"""--rows and --removed, and the warnings of columns that could change the estimate."""

import pytest

CAPTURES = "id,occ,trap,species,fate\na,1,A,vole,ok\na,2,B,vole,dead\nb,3,C,shrew,ok\n"
TRAPS = "trap,x,y,grid\nA,0,0,N\nB,30,0,N\nC,900,0,S\n"


def warnings(survey):
    return " ".join(note for note in survey.notes if note.startswith("Warning"))


def test_another_species_fills_its_traps_and_shows_the_occasions(read):
    survey = read(CAPTURES + "NA,1,nowhere,shrew,ok\n", rows="species=vole")
    assert (survey.n_occasions, survey.occupants.tolist()) == (3, [[2, 2]])


def test_rows_of_another_year_fill_no_trap(read):
    survey = read("id,occ,trap,year\na,1,A,2019\nb,1,B,2020\n", rows="year<2020")
    assert (survey.n_animals, len(survey.occupants)) == (1, 0)


def test_a_column_of_the_traps_takes_their_captures_with_it(read):
    survey = read(CAPTURES, TRAPS, rows="grid=N")
    assert (survey.trap_names, survey.animal_names) == (("A", "B"), ("a",))
    assert "keeps 2 of 3 rows" in str(survey.notes)


def test_each_warning_says_what_to_type_and_goes_once_it_is_typed(read):
    for flag in ("--rows species=shrew", "--by grid", "--removed fate=dead"):
        assert flag in warnings(read(CAPTURES, TRAPS))
    survey = read(CAPTURES, TRAPS, rows=["species=vole", "grid=N"], removed="fate=dead")
    assert (warnings(survey), survey.removed.tolist()) == ("", [1])


def test_unidentified_animals_only_fill_traps(read):
    survey = read("s a 1 A\ns unknown 1 B\ns unknown 1 C\ns 999 2 A\n")
    assert (survey.animal_names, survey.occupants.tolist()) == (("a", "999"), [[0, 1], [0, 2]])
    assert "--rows 'animal!=999'" in warnings(survey)
    assert read("s a 1 A\ns NA 1 B\n", rows="animal!=NA").occupants.tolist() == [[0, 1]]


def test_a_serial_number_is_no_code_for_an_unidentified_animal(read):
    assert "unidentified" not in warnings(read("s 998 1 A\ns 999 2 A\ns 1000 2 B\n"))


def test_occasions_stay_with_the_sessions_they_were_typed_for(read):
    survey = read("s2 a 1 A\ns1 a 2 B\n", session="s2,s1", occasions="2,6")
    assert survey.occasions == (6, 2)


def test_effort_under_another_name_gets_a_warning(read):
    assert "trap nights" in warnings(read("s a 1 A\n", "trap,x,y,trap nights\nA,0,0,9\nB,9,0,4\n"))


def test_two_stray_quotes_do_not_swallow_the_rows_between(read):
    rows = 'a,1,A,"2 inch scar\nb,1,B,\nc,1,C,tail 3"\nd,2,A,"two\nlines"\n'
    assert read("id,occ,trap,remark\n" + rows).animal_names == ("a", "b", "c", "d")


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"rows": "colour=red"}, "no table has a column 'colour'"),
        ({"rows": "species=mole"}, "The values are shrew, vole"),
        ({"rows": "species>3"}, "line 2: species 'vole' is not a number"),
        ({"removed": "fate=eaten"}, "The values are dead, ok"),
    ],
)
def test_refusals(refusal, options, expected):
    assert expected in refusal(CAPTURES, **options)
