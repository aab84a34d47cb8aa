"""The package installed outside the checkout, and run in an empty folder."""

import os
import subprocess
import sys

import pandas as pd
import pytest

from workflow.runs import ROOT, TIMEOUT

pytestmark = pytest.mark.slow
OURS = "PYTHONPATH", "PYTHONDONTWRITEBYTECODE", "STRAUSS_SCR_DATA"
CLEAN = {name: value for name, value in os.environ.items() if name not in OURS}


def run(*command, cwd=None, **settings):
    subprocess.run(command, cwd=cwd, env=CLEAN | settings, check=True, timeout=TIMEOUT)


def wheel(folder):
    run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", folder, ROOT)
    return next(folder.glob("*.whl"))


def git_address(_):
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_address])
def test_an_installed_package_reproduces_and_fits_in_an_empty_folder(
    source, miniature, empty, tmp_path, data_file
):
    pytest.importorskip("uv")
    programs = tmp_path / "bin"
    places = {"UV_TOOL_DIR": str(tmp_path / "tools"), "UV_TOOL_BIN_DIR": str(programs)}
    install = (sys.executable, "-m", "uv", "tool", "install", "--quiet", "--python", sys.executable)
    run(*install, "--constraints", ROOT / "envs/requirements.txt", source(tmp_path), **places)

    if source is wheel:  # git's install builds the same wheel, so its dry runs will do
        run(programs / "strauss-scr", "reproduce", "--configfile", "quick", cwd=empty.path)
        assert (empty.results / "report.html").exists()
        assert empty.numbers().items() <= miniature.numbers().items()
    for profile in ("slurm", "generic"):
        words = ("--configfile", "published", "--profile", profile, "--dry-run", "--quiet", "all")
        run(programs / "strauss-scr", "reproduce", *words, cwd=empty.path)

    stoats = [data_file(f"secr/stoat{name}.txt") for name in ("capt", "trap")]
    words = ("--detector", "proximity", "--model", "independence", "--ess", "100", "--no-report")
    run(programs / "strauss-scr", "fit", *stoats, *words, "--out", "stoats", cwd=empty.path)
    summary = pd.read_csv(empty.path / "stoats/summary.csv", index_col="parameter")
    assert summary.q025["n"] > 20  # the number caught
