"""Files as people save them give the result of clean ones, or a message that names the cause."""

import unicodedata

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from strauss_scr import InputError

CAPTURES = "animal,occasion,trap\nZoë,1,Å1\nZoë,2,B2\n"
TRAPS = "trap,x,y\nÅ1,1234.5,-20\nB2,1264.25,-20\n"

SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "Excel's Unicode text": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text),
    "Windows line ends": lambda text: text.replace("\n", "\r\n"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "spaces and decimal commas": lambda text: text.replace(",", " ").replace(".", ","),
    "thousands": lambda text: text.replace("1234.5", '"1,234.5"').replace("1264", "1\u202f264"),
    "typographic minus": lambda text: text.replace("-", "\u2212"),
    "title": lambda text: "Voles, spring 2024\nExported by,Field laptop\n\n" + text,
    "hint for Excel": lambda text: "sep=;\n" + text.replace(",", ";"),
    "blank rows": lambda text: text.replace("\n", "\n,,\n  \n"),
    "stray spaces": lambda text: text.replace(",", " ,\xa0").replace("\n", " \n"),
    "empty margins": lambda text: "".join(f",{line},,\n" for line in text.splitlines()),
    "padded quotes": lambda text: '"' + text.replace(",", '" , "').replace("\n", '"\n"')[:-1],
    "comments": lambda text: text.replace("\n", '\n# a 5" trap, checked\n'),
}


@pytest.mark.parametrize("saved", SAVED.values(), ids=SAVED)
def test_the_result_is_the_clean_files(read, saved):
    for survey in (read(saved(CAPTURES), TRAPS), read(CAPTURES, saved(TRAPS))):
        assert survey.traps.tolist() == [[1234.5, -20], [1264.25, -20]]
        assert survey.captures.tolist() == [[0, 0, 0], [0, 1, 1]]
        assert (survey.animal_names, survey.trap_names) == (("Zoë",), ("Å1", "B2"))


def test_a_guessed_code_page_is_noted_and_others_are_asked_for(read, refusal):
    assert "Windows-1252" in read(CAPTURES.encode("cp1252"), TRAPS).notes[0]
    cyrillic = CAPTURES.replace("Zoë", "Мышь").replace("Å1", "B2").encode("cp1251")
    assert "line 2: is not UTF-8" in refusal(cyrillic, TRAPS)
    assert read(cyrillic, TRAPS, encoding="cp1251").animal_names == ("Мышь",)
    assert "line 4: is not UTF-8" in refusal(CAPTURES.encode() + b"Zo\xeb,3,B2\n", TRAPS)


@pytest.mark.parametrize(
    ("cell", "point", "comma"), [("10,500", 10500, 10.5), ("10.500", 10.5, 10500)]
)
def test_a_doubtful_decimal_mark_is_asked_for(read, refusal, cell, point, comma):
    contents = "s a 1 A", f"trap;x;y\nA;750;0\nB;{cell};0\n"
    assert f"line 3: '{cell}'" in refusal(*contents)
    assert read(*contents, decimal="point").traps[1, 0] == point
    assert read(*contents, decimal="comma").traps[1, 0] == comma


PIECES = [*',; \t\n\n#/"', "NA", "-1", "0", "1", "2", "011", "A", "x", "y", "1e999", "NONE", "é"]
EDITS = st.lists(st.tuples(st.integers(0, 80), st.integers(0, 4), st.sampled_from(PIECES)))


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from([CAPTURES, "s a 1 Å1\nt a -2 B2\n", "s,a,1,1234.5,-20\ns,b,2,1264.25,-20"]),
    st.sampled_from([TRAPS, "Å1 1234.5 -20 11\nB2 1264.25 -20 01 / a\n"]),
    EDITS,
    st.booleans(),
)
def test_damage_never_crashes_the_reader(read, captures, traps, edits, which):
    texts = [captures, traps]
    for start, length, piece in edits:
        texts[which] = texts[which][:start] + piece + texts[which][start + length :]
    try:
        assert read(*texts, occasions=(2, 2) if "t a" in captures else None).n_traps
    except InputError as error:
        assert ".txt" in str(error) or "--occasions" in str(error)
