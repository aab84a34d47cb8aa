"""`./run`, with installers that only note how they were called."""

import os
import shutil
import subprocess

import pytest

from workflow.runs import ROOT


@pytest.mark.parametrize(
    ("uv_status", "installer", "expected"),
    [(0, "uv", ["uv"]), (1, "uv", ["uv", "pip"]), (0, "pip", ["pip"])],
)
def test_it_installs_once_with_uv_or_else_with_pip(uv_status, installer, expected, tmp_path):
    shutil.copytree(ROOT / "envs", tmp_path / "envs")
    for name in ("run", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    programs = tmp_path / ".venv/bin"
    programs.mkdir(parents=True)
    for name, script in {
        "python": "true",
        "pip": 'if [ "$1" = --version ]; then echo "$0"; else echo pip >>calls; fi',
        "uv": f"echo uv >>calls; exit {uv_status}",
        "strauss-scr": 'echo "$1" >>calls',
    }.items():
        (programs / name).write_text(f"#!/bin/sh\n{script}\n")
        (programs / name).chmod(0o755)
    settings = {"PATH": f"{programs}:{os.defpath}", "STRAUSS_SCR_INSTALLER": installer}
    for _ in range(2):
        subprocess.run([tmp_path / "run"], cwd=tmp_path, env=settings, check=True)
    assert (tmp_path / "calls").read_text().split() == [*expected, "reproduce", "reproduce"]
