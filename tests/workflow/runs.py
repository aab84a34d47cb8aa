"""Running the workflow as a user would, in a folder of its own."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[2]
REPRODUCE = (sys.executable, "-m", "strauss_scr", "reproduce")
SNAKEMAKE = (sys.executable, "-m", "snakemake", "--cores=1", f"--snakefile={ROOT}/Snakefile")
TIMEOUT = 900  # seconds; only so that a hung run cannot hang the tests


@dataclass
class Folder:
    """A working directory for the quick config, which downloads nothing. It has no vole data."""

    path: Path
    program: tuple = REPRODUCE

    @property
    def results(self):
        return self.path / "results"

    def start(self, *words, config=None, base="quick", env=None):
        changes = self.path / "changes.yaml"
        changes.write_text(yaml.safe_dump({"voles": {"url": None}} | (config or {})))
        command = [*self.program, *words, "--configfile", ROOT / f"config/{base}.yaml", changes]
        inherited = {k: v for k, v in os.environ.items() if k != "STRAUSS_SCR_DATA"}
        with (self.path / "output.txt").open("w") as output:
            return subprocess.Popen(
                command,
                cwd=self.path,
                env=inherited | {"no_proxy": "127.0.0.1"} | (env or {}),
                stdout=output,
                stderr=output,
                start_new_session=True,
            )

    def finish(self, process, status=0):
        """What the run printed, once it has ended with `status`."""
        try:
            process.wait(TIMEOUT)
        finally:
            process.kill()
        output = (self.path / "output.txt").read_text()
        assert process.returncode == status, output
        return output

    def run(self, *words, status=0, **settings):
        return self.finish(self.start(*words, **settings), status)

    def plan(self, *words, **settings):
        """How many jobs of each rule a run would start, targets aside."""
        output = self.run(*words, "--dry-run", **settings)
        rules = {script.stem for script in (ROOT / "scripts").glob("*.py")}
        rows = dict(re.findall(r"^(\w+) +(\d+)$", output, re.MULTILINE))
        return Counter({rule: int(count) for rule, count in rows.items() if rule in rules})

    def copy(self, path):
        shutil.copytree(self.path, path, dirs_exist_ok=True)
        return Folder(path)

    def numbers(self, patterns=("tables/*.csv", "studies/*/*.csv", "surveys/*/summary.csv")):
        """The text of the result tables, to the last digit."""
        files = [file for pattern in patterns for file in self.results.glob(pattern)]
        assert files
        return {file.relative_to(self.results): file.read_text() for file in files}

    def stamps(self, pattern):
        return {file: file.stat().st_mtime_ns for file in self.results.glob(pattern)}

    def records(self):
        return [json.loads(file.read_text()) for file in self.results.glob("provenance/**/*.json")]


def paper_study(**settings):
    return {"studies": {"paper": settings}}


def wait_for(condition, process):
    """The first true value of `condition`, which must come while `process` runs."""
    deadline = time.monotonic() + TIMEOUT
    while not (value := condition()):
        assert process.poll() is None, "the run ended first"
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value
