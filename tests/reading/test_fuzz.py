"""Damaged copies of every format end in a survey or in a refusal, never in a crash."""

import os
import random
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

from reading.r_files import capthist, rdata
from strauss_scr import InputError, read_survey
from strauss_scr.cli import build_parser

CASES = Path(__file__).with_name("cases")
RUNS = tomllib.loads((CASES / "cases.toml").read_text())
TRIALS = int(os.environ.get("FUZZ_TRIALS", 40))
ODD = ["", "NA", "0", "-1", "1e400", "99999999999", '"', "#", "/", "NONE", "é", "2018-02-30", "\n"]
ODD += ["1/2/2018", "2018-02-24 12:00Z", ",", "session", "date", "x", "Unknown", "0.5", "²"]


def damaged(text, rng):
    lines = text.splitlines(keepends=True) or [""]
    pieces, i = re.split(r"([,\s])", text), rng.randrange(len(lines))
    kind = rng.randrange(7)
    if kind < 4:
        pieces[rng.randrange(len(pieces))] = rng.choice(ODD if kind < 3 else pieces)
        return "".join(pieces)
    if kind == 4:
        return "".join([*lines[:i], *lines[i : i + 1] * rng.choice([0, 2]), *lines[i + 1 :]])
    return text[: rng.randrange(len(text) + 1)] if kind == 5 else "".join(lines[:i])


def text_files(folder):
    return sorted(p for p in folder.rglob("*") if p.suffix in (".csv", ".txt", ".json"))


@pytest.mark.parametrize("name", [name for name in RUNS if text_files(CASES / name)])
def test_damaged_text(name, tmp_path, monkeypatch):
    rng, parser, outcomes = random.Random(name), build_parser(), []
    monkeypatch.chdir(tmp_path)
    for _ in range(TRIALS):
        shutil.copytree(CASES / name, tmp_path, dirs_exist_ok=True)
        for path in rng.choices(text_files(tmp_path), k=rng.choice([1, 1, 3])):
            path.write_text(damaged(path.read_text("utf-8"), rng), "utf-8")
        args = parser.parse_args(["check", *shlex.split(rng.choice(RUNS[name]["runs"])["args"])])
        try:
            outcomes.append(args.run(args))
        except InputError as error:
            assert len(str(error).split()) > 3
            outcomes.append(2)
    assert set(outcomes) == {0, 2}


@pytest.mark.parametrize("form", ["R", "xls"])
def test_damaged_bytes(form, save):
    xls = Path(__file__).parent / "saved/survey.xls"
    whole = rdata(one=capthist()) if form == "R" else xls.read_bytes()
    rng, refused = random.Random(form), 0
    for _ in range(5 * TRIALS):
        data = bytearray(whole)
        data[rng.randrange(len(data))] = rng.choice([0, 1, 2, 13, 14, 16, 19, 127, 255])
        try:
            assert read_survey(save("damaged", bytes(data))).n_traps
        except InputError:
            refused += 1
    assert 0 < refused < 5 * TRIALS
