"""What differs on Windows and macOS, as far as it can be shown on any system."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from strauss_scr import files
from strauss_scr.parallel import in_parallel
from workflow.runs import ROOT

PLATFORMS = ["x86_64-pc-windows-msvc", "aarch64-apple-darwin", "aarch64-manylinux_2_28"]


def git(*words):
    if not ((ROOT / ".git").exists() and shutil.which("git")):
        pytest.skip("needs a git checkout")
    return subprocess.check_output(["git", *words], cwd=ROOT, text=True).splitlines()


def test_a_file_that_a_virus_scanner_holds_for_a_moment_is_replaced(tmp_path, monkeypatch):
    replace, refusals = Path.replace, [PermissionError()] * 2

    def held(source, target):
        if refusals:
            raise refusals.pop()
        return replace(source, target)

    monkeypatch.setattr(files, "PAUSES", (0, 0))
    monkeypatch.setattr(Path, "replace", held)
    with files.atomic(tmp_path / "table.csv") as scratch:
        scratch.write_text("new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["new"]


def test_results_can_be_staged_from_any_thread(tmp_path):
    def write():
        with files.staged(tmp_path, stale="*.old") as scratch:
            (scratch / "new").touch()

    (tmp_path / "a.old").touch()
    with ThreadPoolExecutor(1) as pool:
        pool.submit(write).result()
    assert [file.name for file in tmp_path.iterdir()] == ["new"]


def test_parallel_work_keeps_its_order_and_its_errors():
    outcomes = in_parallel(lambda x: 6 // x, [1, 2, 3, 0], cores=2)
    assert [next(outcomes) for _ in range(3)] == [6, 3, 2]
    with pytest.raises(ZeroDivisionError):
        next(outcomes)


def test_the_commands_and_the_jobs_start_without_unix_modules():
    program = (
        "import sys; sys.modules.update(dict.fromkeys(['resource', 'termios', 'grp', 'pwd']))\n"
        "import job, strauss_scr.cli; strauss_scr.cli.main(['--help'])"
    )
    output = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT / "scripts")
    assert b"reproduce" in output


def test_a_checkout_needs_no_symbolic_link_and_no_case_in_names():
    entries = git("ls-files", "--stage")
    assert not [entry for entry in entries if entry.startswith("120000")]
    assert len({entry.partition("\t")[2].lower() for entry in entries}) == len(entries)


def test_git_changes_no_line_end_of_a_script_or_a_fixture():
    assert git("check-attr", "eol", "run") == ["run: eol: lf"]
    stored = git("ls-files", "tests/released/*/*", "data/example/*.csv")
    assert stored
    assert all(line.endswith("unset") for line in git("check-attr", "text", *stored))


@pytest.mark.slow
@pytest.mark.parametrize("python", ["3.11", "3.13"])
@pytest.mark.parametrize("platform", PLATFORMS)
def test_the_pins_meet_the_requirements_and_have_wheels(platform, python):
    pytest.importorskip("uv")
    command = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", "--no-header"]
    command += ["--no-annotate", "pyproject.toml", "--all-extras"]
    command += ["--constraint", "envs/requirements.txt"]
    command += ["--python", sys.executable, "--no-python-downloads"]
    command += ["--python-platform", platform, "--python-version", python]
    # Snakemake's connection-pool comes only as source, but it is plain Python.
    command += ["--only-binary", ":all:", "--no-binary", "connection-pool"]
    oldest_mac = os.environ | {"MACOSX_DEPLOYMENT_TARGET": "14.0"}
    needed = subprocess.check_output(command, cwd=ROOT, env=oldest_mac, text=True).split()
    assert set(needed) <= set((ROOT / "envs/requirements.txt").read_text().split())
