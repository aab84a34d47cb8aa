"""Small invented surveys in the forms that real ones take. `cases/cases.toml` has the results."""

import json
import re
import shlex
import tomllib
from pathlib import Path

import pytest

from strauss_scr.cli import main

CASES = Path(__file__).with_name("cases")
RUNS = [
    pytest.param(name, run, id=f"{name}-{i}")
    for name, case in tomllib.loads((CASES / "cases.toml").read_text()).items()
    for i, run in enumerate(case["runs"], 1)
]


@pytest.mark.parametrize(("name", "run"), RUNS)
def test_case(name, run, monkeypatch, capsys):
    monkeypatch.chdir(CASES / name)
    expected = dict(run)
    status = main(["check", *shlex.split(expected.pop("args")), "--json"])
    output = capsys.readouterr()
    if "refused" in run or ("says" in run and status):
        assert status == 2
        assert re.search(run.get("refused") or run["says"], output.err)
        return
    assert status == 0, output.err
    found = json.loads(output.out)
    if pattern := expected.pop("notes", None) or expected.pop("says", None):
        assert any(re.search(pattern, note) for note in found["notes"])
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=0.005)
