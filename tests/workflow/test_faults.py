"""Runs that are killed, files that are damaged and disks that fill."""

import os
import shlex
import shutil
import signal
import subprocess

import pytest

from strauss_scr.errors import InputError
from strauss_scr.workflow.shards import read_shards
from workflow.runs import REPRODUCE, Folder, paper_study, wait_for

STAGES = ["count_pairs", "fit_polynomials", "run_replicates", "plot_simulation", "write_report"]
CONSTANTS = "results/studies/paper/constants.npz"


@pytest.mark.parametrize(
    ("text", "message"),
    [("", "damaged"), ("a,b\n1,2\n3,", "cut short"), ("a,b\n1,2\n", "hold 1 rows, not 2")],
)
def test_a_shard_that_is_not_whole_is_refused(text, message, tmp_path):
    (tmp_path / "shard.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_shards([tmp_path / "shard.csv"], rows=2)


def kill_in(folder, rule):
    """Start a run, and kill it and its jobs as soon as a job of `rule` has begun its log."""
    logs = folder.results / "logs"
    shutil.rmtree(logs, ignore_errors=True)
    process = folder.start()
    wait_for(lambda: any(rule in str(log) for log in logs.rglob("*.log")), process)
    os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def finished_shards(folder):
    """Those that Snakemake saw finish: a later job has recorded them as its input."""
    read = {name for record in folder.records() for name in record["inputs"]}
    shards = folder.stamps("studies/**/[0-9]*.csv").items()
    return {file: time for file, time in shards if str(file.relative_to(folder.path)) in read}


@pytest.mark.slow
def test_a_run_killed_in_every_stage_resumes_to_the_same_numbers(miniature, empty):
    kill_in(empty, "compile_kernels")
    advice = empty.run(status=1)
    unlock = next(line for line in advice.splitlines() if "reproduce --unlock" in line)
    subprocess.run(shlex.split(unlock), cwd=empty.path, check=True)
    kept = {}
    for rule in STAGES:
        kill_in(empty, rule)
        kept = finished_shards(empty) | kept
        empty.run("--unlock")
    empty.run()
    assert len(kept) == 5
    assert kept == finished_shards(empty)
    assert empty.numbers() == miniature.numbers()


@pytest.mark.slow
def test_a_survey_killed_while_it_is_fitted_resumes_to_the_same_numbers(miniature, finished):
    shutil.rmtree(finished.results / "surveys/example")
    kill_in(finished, "fit_survey")
    assert not (finished.results / "surveys/example/summary.csv").exists()
    finished.run("--unlock")
    finished.run()
    assert finished.numbers() == miniature.numbers()


@pytest.mark.slow
def test_damaged_constants_are_refused_and_rebuilt_once_deleted(miniature, finished):
    table = finished.path / CONSTANTS
    table.write_bytes(table.read_bytes()[:-200])
    output = finished.run("simulation", status=1)
    assert "ERROR in run_replicates paper" in output
    assert CONSTANTS in output
    table.unlink()
    finished.run("simulation")
    assert finished.numbers() == miniature.numbers()


@pytest.mark.slow
def test_the_constants_of_another_domain_are_refused(finished, empty):
    empty.run("constants", config=paper_study(layout={"buffer": 15}))
    shutil.copy(empty.path / CONSTANTS, finished.path / CONSTANTS)
    output = finished.run("simulation", status=1)
    assert "domain" in output.partition("ERROR in run_replicates")[2].splitlines()[0]


@pytest.mark.slow
@pytest.mark.skipif(os.geteuid() != 0, reason="needs root, to mount a small disk")
def test_a_full_disk_is_named_as_the_cause(tmp_path):
    mount = 'mkdir results && mount -t tmpfs -o size=8k tmpfs results && exec "$@"'
    folder = Folder(tmp_path, ("unshare", "--mount", "sh", "-c", mount, "sh", *REPRODUCE))
    assert "The disk is full" in folder.run("constants", status=1)
