"""`strauss-scr fit`, as a user runs it."""

import json
import re
import shlex
import shutil

import pandas as pd
import pytest

from fitting.field import files
from strauss_scr.cli import main
from workflow.runs import ROOT

QUICK = ["--ess", "100", "--chains", "2", "--ranges", "4,8"]


def test_it_writes_every_file_and_ends_with_the_answers(tmp_path, capsys):
    out = tmp_path / "out"
    out.mkdir()
    (out / "notes.txt").write_text("mine")
    assert main(["fit", *map(str, files(tmp_path)), "--out", str(out), *QUICK]) == 0

    summary = pd.read_csv(out / "summary.csv")
    assert " ".join(summary.columns) == "model parameter mean sd q025 q05 q50 q95 q975 ess rhat"
    printed = capsys.readouterr().out
    for row in summary.query("parameter == 'n'").itertuples():
        assert re.search(
            rf"{row.model} +{row.mean:.0f} \({row.q025:.0f} to {row.q975:.0f}\)", printed
        )
        assert (out / f"posterior-{row.model}.nc").exists()
    factor = json.loads((out / "evidence.json").read_text())["bayes_factor"]
    assert f"Bayes factor for avoidance: {factor:.3g}" in printed
    assert (out / "report.html").exists()
    assert (out / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--buffer", "-3"], "--buffer -3"),
        (["--ranges", "1,1"], "listed twice"),
        (["--max-population", "200000"], "100000"),
        (["--max-population", "5"], "animals that were caught"),
        (["--habitat", "absent.shp"], "absent.shp"),
        (["--covariate", "x", "--covariate-model", "direct", "--method", "table"], "no table"),
    ],
)
def test_bad_input_exits_with_2_and_leaves_nothing(tmp_path, capsys, words, cause):
    assert main(["fit", *map(str, files(tmp_path)), "--out", str(tmp_path / "out"), *words]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_the_tutorial_runs_as_written(tmp_path, monkeypatch, data_file):
    for name in ("deermousecapt.txt", "deermousetrap.txt"):
        shutil.copy(data_file(f"secr/{name}"), tmp_path)
    shutil.copytree(ROOT / "data/example", tmp_path / "data/example")
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```(sh|python)\n(.*?)```", text, re.DOTALL)
    assert len(blocks) >= 4
    for language, code in blocks:
        if language == "python":
            exec(code, {})
            continue
        for line in code.replace("\\\n", "").splitlines():
            program, *words = shlex.split(line, comments=True)
            assert (program, main(words)) == ("./run", 0)
