"""Any input to our own parsers ends in a result or an InputError, and does so quickly."""

import gzip
import io
import random
import struct

import openpyxl
import pytest

from reading.r_files import _HEAD, R, _pairs
from strauss_scr import FitOptions, InputError, read_survey
from strauss_scr.model.formulas.parsing import parse_formulas
from strauss_scr.reading.dates.spelling import parse, spelt, time_of_day
from strauss_scr.reading.options import validated

DATES = "2021 21 0 00 1 02 13 29 31 60 99999 44197 - / . : T Z + , May sept x pm st utc ٣ 1e9"
FORMULAS = "a b sex 1 0 2 + - * : / ^ ** ( ) | ` ~ . I( log( C( %in% (1|trap) { } [ ' \\ é , = -1"
HEADINGS = "animal id occasion day month year date time trap x y lon lat session period count "
HEADINGS += "captured flank sex effort effort_1 effort_2 Setup_date Retrieval_date / Cam_X Cam_Y #"
CELLS = '1 2 3 0 -1 40 1.5 1,5 2021 2021-03-04 3/4/21 10:30 NA NONE U L R / " # 1e400 EMPTY é'


def pieces(words, rng, most):
    return rng.choices([*words.split(), " ", ""], k=rng.randint(1, most))


def test_dates():
    rng, read = random.Random(1), 0
    for _ in range(40_000):
        text = "".join(pieces(DATES, rng, 9))
        assert (time := time_of_day(text)) is None or 0 <= time <= 86_400
        if written := parse(text):
            read += 1
            assert (
                1900 <= int(spelt((written.day_first or written.month_first) * 86_400)[:4]) < 2200
            )
    assert read > 20


def test_formulas():
    rng, outcomes = random.Random(1), set()
    for _ in range(4000):
        try:
            outcomes.add(len(parse_formulas(["rho ~ " + "".join(pieces(FORMULAS, rng, 8))])))
        except InputError:
            outcomes.add(0)
    assert outcomes == {0, 1}


def test_tables(tmp_path):
    rng, outcomes = random.Random(1), set()
    for _ in range(1500):
        for name, usual in {"c": "animal occasion trap", "t": "trap x y", "e": "trap"}.items():
            headings = [h for h in usual.split() if rng.random() < 0.9] + pieces(HEADINGS, rng, 4)
            odd = rng.choice([0, 0.1, 0.6])
            rows = [
                [rng.choice(CELLS.split()) if rng.random() < odd else str(i) for _ in headings]
                for i in range(1, rng.randint(1, 4))
            ]
            lines = map(rng.choice(",,;\t ").join, [headings, *rows][rng.random() < 0.1 :])
            (tmp_path / name).write_text("\n".join(lines), "utf-8")
        choices = [{"detector": "count"}, {"open": True}, {"session": "1"}, {"flank": "left"}, {}]
        choices += [{"effort": tmp_path / "e"}, {"rows": "trap=1"}, {"column": "effort=count"}]
        try:
            outcomes.add(read_survey(tmp_path / "c", tmp_path / "t", **rng.choice(choices)).n_traps)
        except InputError:
            outcomes.add(0)
    assert {0, 1} < outcomes


@pytest.mark.parametrize(
    "right", [":".join("abcdefghijklmnopqrstuvwxyz"), ":".join(["(a+b+c)"] * 30)]
)
def test_a_formula_with_dozens_of_crossings_is_refused(right):
    with pytest.raises(InputError, match="too many"):
        parse_formulas([f"lambda ~ {right}"])


@pytest.mark.parametrize("option", ["buffer", "reach", "effect_sd"])
@pytest.mark.parametrize("value", [1e200, 1e-200])
def test_a_setting_beyond_all_reason_is_refused(option, value):
    with pytest.raises(InputError, match=option):
        validated(FitOptions, {option: value})


@pytest.mark.slow
def test_a_small_r_file_that_unpacks_to_a_huge_table_is_refused(tmp_path):
    side, text = 4900, struct.pack(">ii", 0x40009, 1) + b"a"
    matrix = (
        struct.pack(">ii", 13 | 1 << 9, side**2)
        + bytes(4 * side**2)
        + _pairs({"dim": R([side] * 2)})
    )
    for body in (matrix, struct.pack(">ii", 16, 5 * 10**6) + text * 5 * 10**6):
        (tmp_path / "big.rds").write_bytes(gzip.compress(_HEAD + body, 1))
        with pytest.raises(InputError, match="limit"):
            read_survey(tmp_path / "big.rds")


def test_a_workbook_with_a_styled_cell_at_its_far_corner_is_read(tmp_path):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in [("animal", "occasion", "trap"), *((f"m{i}", 1, "P") for i in range(500))]:
        book.active.append(row)
    book.active["XFD1048576"].font = book.active["XFD2"].font = openpyxl.styles.Font(bold=True)
    book.save(content)
    (tmp_path / "c.xlsx").write_bytes(content.getvalue())
    (tmp_path / "t.csv").write_text("trap,x,y\nP,0,0\n")
    assert read_survey(tmp_path / "c.xlsx", tmp_path / "t.csv").n_animals == 500
