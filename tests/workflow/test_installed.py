"""The package installed outside the checkout, and run in an empty folder."""

import os
import subprocess
import sys

import pytest

from workflow.runs import ROOT, TIMEOUT

pytestmark = pytest.mark.slow
CLEAN = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "STRAUSS_SCR_DATA")}


def run(*command, cwd=None):
    subprocess.run(command, cwd=cwd, env=CLEAN, check=True, timeout=TIMEOUT)


def wheel(folder):
    run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", folder, ROOT)
    return next(folder.glob("*.whl"))


def git_address(_):
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_address])
def test_an_installed_package_reproduces_in_an_empty_folder(source, miniature, empty, tmp_path):
    run(sys.executable, "-m", "venv", tmp_path / "venv")
    programs = tmp_path / "venv" / "bin"
    pins = ("--constraint", ROOT / "envs/requirements.txt")
    run(programs / "pip", "install", "--quiet", "--no-compile", *pins, source(tmp_path))

    run(programs / "strauss-scr", "reproduce", "--configfile", "quick", cwd=empty.path)
    assert (empty.results / "report.html").exists()
    assert empty.numbers().items() <= miniature.numbers().items()
    for profile in ("slurm", "generic"):
        words = ("--configfile", "published", "--profile", profile, "--dry-run", "--quiet", "all")
        run(programs / "strauss-scr", "reproduce", *words, cwd=empty.path)
