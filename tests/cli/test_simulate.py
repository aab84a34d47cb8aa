import json

import numpy as np
import pytest

from strauss_scr.cli import main
from strauss_scr.reading.surveys.assembly import read_survey

TRUTH = "--rho 8 --lambda 0.5"


@pytest.fixture
def simulate(tmp_path):
    """Run the command on a row of traps, of which the first is off on the first of 4 occasions."""
    rows = [f"T{j} {10 * j} 0 {min(j, 1)}111" for j in range(12)]
    (tmp_path / "traps.txt").write_text("\n".join(rows))

    def run(words, out="out"):
        return main(
            ["simulate", str(tmp_path / "traps.txt"), "--out", str(tmp_path / out), *words.split()]
        )

    return run


def test_both_formats_read_back_as_the_same_survey(simulate, tmp_path):
    for form in ("plain", "secr"):
        assert simulate(f"{TRUTH} --n 200 --a 1 --b 4 --format {form}", form) == 0
    plain = read_survey(tmp_path / "plain/captures.csv", tmp_path / "plain/traps.csv")
    secr = read_survey(tmp_path / "secr/captures.txt", tmp_path / "secr/traps.txt")
    assert plain.n_captures > 50
    assert np.array_equal(plain.captures, secr.captures)
    assert plain.trap_names == secr.trap_names == tuple(f"T{j}" for j in range(12))
    assert plain.effort[0, 0] == 0
    assert [0, 0] not in plain.captures[:, 1:].tolist()


def test_the_truth_is_recorded_and_the_seed_decides(simulate, tmp_path):
    def captures(seed):
        assert simulate(f"{TRUTH} --density 100 --buffer 20 --shape rectangle --seed {seed}") == 0
        return (tmp_path / "out/captures.csv").read_text()

    assert captures(1) == captures(1) != captures(2)
    truth = json.loads((tmp_path / "out/truth.json").read_text())
    assert (truth["simulated"], truth["n"], truth["area_ha"]) == (True, 60, 0.6)


def test_a_covariate_tilts_the_captures(simulate, tmp_path):
    assert simulate(f"{TRUTH} --n 400 --covariate x --beta 0,3") == 0
    survey = read_survey(tmp_path / "out/captures.csv", tmp_path / "out/traps.csv")
    assert (survey.mean_positions[:, 0] > 55).mean() > 0.65


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (TRUTH, "either --n or --density"),
        (f"{TRUTH} --n 9 --a 1", "--a needs --b"),
        (f"{TRUTH} --n 9 --pi2 0.5", "several periods"),
        (f"{TRUTH} --n 9 --beta 1", "go together"),
        (f"{TRUTH} --density 1e6", "limit"),
        ("--n 9 --rho 8 --lambda nan", "--lambda nan"),
    ],
)
def test_bad_values_are_refused(simulate, tmp_path, capsys, words, cause):
    assert simulate(words) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_real_files_are_never_replaced(simulate, tmp_path, capsys):
    before = (tmp_path / "traps.txt").read_text()
    assert simulate(f"{TRUTH} --n 9 --format secr", out=".") == 2
    assert "could be overwritten" in capsys.readouterr().err
    assert (tmp_path / "traps.txt").read_text() == before


def test_help_names_every_parameter(capsys):
    with pytest.raises(SystemExit):
        main(["simulate", "--help"])
    shown = capsys.readouterr().out
    assert all(f"--{flag} " in shown for flag in ("n", "rho", "lambda", "a", "b", "detector"))
