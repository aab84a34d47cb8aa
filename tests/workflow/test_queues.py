"""The generic profile against mock schedulers, which answer as the manuals say or not at all."""

import json
import os
import shlex
import subprocess
import sys

import pytest

from strauss_scr.workflow import queues
from workflow.runs import ROOT, TIMEOUT


@pytest.fixture
def mock(tmp_path, monkeypatch):
    """Put a shell script on the path under a scheduler command's name."""
    folder = tmp_path / "bin"
    folder.mkdir()
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.chdir(tmp_path)

    def install(name, script):
        (folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (folder / name).chmod(0o755)

    return install


# The states in the manual of squeue.
SLURM_FAILED = "BOOT_FAIL CANCELLED DEADLINE FAILED NODE_FAIL OUT_OF_MEMORY PREEMPTED TIMEOUT"
SLURM_GOING = (
    "CONFIGURING RUNNING REQUEUE_FED REQUEUE_HOLD REQUEUED RESIZING SIGNALING STAGE_OUT STOPPED "
    "SUSPENDED REVOKED"
)


@pytest.mark.parametrize(
    "state",
    ["SPECIAL_EXIT", "RESV_DEL_HOLD", "LAUNCH_FAILED", "PENDING launch failed requeued held"],
)
def test_a_job_that_slurm_holds_for_good_is_cancelled(state, mock, tmp_path):
    mock("squeue", f"echo {state}")
    mock("scancel", "echo $1 > cancelled")
    assert queues.status("slurm", "7") == "failed"
    assert (tmp_path / "cancelled").read_text() == "7\n"


@pytest.mark.parametrize(
    ("kind", "exit_status", "answer", "expected"),
    [
        ("slurm", 0, "PENDING", "running"),
        ("slurm", 0, "PENDING JobHeldUser", "running"),
        ("slurm", 0, "COMPLETING", "running"),
        ("slurm", 0, "COMPLETED", "success"),
        ("slurm", 0, "", "success"),
        *(("slurm", 0, state, "failed") for state in SLURM_FAILED.split()),
        *(("slurm", 0, state, "running") for state in SLURM_GOING.split()),
        ("slurm", 1, "slurm_load_jobs error: Invalid job id specified", "success"),
        ("slurm", 1, "slurm_load_jobs error: Socket timed out on send/recv operation", "running"),
        ("pbs", 0, "Job Id: 7.a\n    job_state = R", "running"),
        ("pbs", 0, "Job Id: 7.a\n    job_state = C\n    exit_status = 0", "success"),
        ("pbs", 0, "Job Id: 7.a\n    job_state = C\n    exit_status = 271", "failed"),
        ("pbs", 153, "qstat: Unknown Job Id 7.a", "success"),
        ("pbs", 35, "qstat: 7.a Job has finished, use -x or -H to obtain historical", "success"),
        ("pbs", 255, "qstat: cannot connect to server a (errno=15010)", "running"),
        ("sge", 0, "job_number: 7", "running"),
        ("sge", 1, "Following jobs do not exist: \n7", "success"),
        ("sge", 1, "error: failed receiving gdi request response for mid=1", "running"),
    ],
)
def test_gone_is_told_from_could_not_ask(kind, exit_status, answer, expected, mock, capsys):
    stream = 2 if exit_status else 1
    mock(queues.QUESTIONS[kind][0], f"echo {shlex.quote(answer)} >&{stream}; exit {exit_status}")
    assert queues.status(kind, "7") == expected
    assert ("WARNING" in capsys.readouterr().err) == (exit_status > 0 and expected == "running")


@pytest.mark.parametrize("kind", queues.QUESTIONS)
def test_a_scheduler_that_hangs_leaves_the_job_running(kind, mock, monkeypatch, capsys):
    mock(queues.QUESTIONS[kind][0], "exec sleep 30")
    monkeypatch.setattr(queues, "PATIENCE", 0.05)
    assert queues.status(kind, "7") == "running"
    assert "0.05 s" in capsys.readouterr().err


@pytest.mark.parametrize(("deleted", "expected"), [(0, "failed"), (1, "running")])
def test_a_grid_engine_job_in_error_fails_once_it_is_withdrawn(deleted, expected, mock):
    mock("qstat", "echo 'job_number: 7'; echo 'error reason    1: no such folder'")
    mock("qdel", f"exit {deleted}")
    assert queues.status("sge", "7") == expected


def submitted(kind, threads, **resources):
    job = {"threads": threads, "resources": {"mem_mb": 1000, "runtime": 7} | resources}
    return " ".join(queues.submit_command(kind, job, "/logs"))


def test_grid_engine_is_asked_for_memory_per_slot_and_pbs_per_job():
    assert "-l mem_free=250M,h_rt=420 -pe smp 4" in submitted("sge", 4)
    assert "-pe" not in submitted("sge", 1)
    site = {"memory_resource": "h_vmem", "parallel_environment": "omp", "queue_options": "-P x"}
    assert submitted("sge", 3, **site).endswith("h_vmem=334M,h_rt=420 -pe omp 3 -P x")
    assert "select=1:ncpus=4:mem=1000mb -l walltime=420" in submitted("pbs", 4)


@pytest.mark.parametrize(("kind", "flag"), [("sge", "-q"), ("pbs", "-q"), ("slurm", "-p")])
def test_a_site_needs_no_account_and_no_queue(kind, flag):
    assert not {"-A", flag} & set(submitted(kind, 1).split())
    assert submitted(kind, 1, account="A", partition="P").endswith(f"-A A {flag} P")


def test_a_job_on_another_cluster_is_asked_after_there(mock, tmp_path):
    mock("sbatch", "echo '7;far'")
    mock("squeue", 'case "$*" in *"7 --clusters=far") echo "CLUSTER: far"; cat state;; esac')
    job = {"threads": 1, "resources": {"mem_mb": 1, "runtime": 1}}
    (tmp_path / "job.sh").write_text(f"#!/bin/sh\n# properties = {json.dumps(job)}\n")
    name = queues.submit("slurm", "job.sh")
    for state, expected in [("RUNNING None", "running"), ("COMPLETED", "success"), ("", "success")]:
        (tmp_path / "state").write_text(state)
        assert queues.status("slurm", name) == expected


def test_a_refused_job_gives_the_schedulers_reason(mock, tmp_path):
    mock("qsub", "echo 'qsub: Unknown queue' >&2; exit 1")
    job = {"threads": 1, "resources": {"mem_mb": 1, "runtime": 1}}
    (tmp_path / "job.sh").write_text(f"#!/bin/sh\n# properties = {json.dumps(job)}\n")
    with pytest.raises(SystemExit, match="Unknown queue"):
        queues.submit("pbs", "job.sh")


@pytest.mark.slow
def test_a_job_is_submitted_once_though_the_scheduler_times_out(mock, tmp_path):
    """The mock PBS runs the job, from another folder, only after two questions have failed."""
    mock("qsub", 'for script; do :; done; echo "$script" >>submitted; echo 7.mock')
    mock(
        "qstat",
        "echo >>asked\n"
        'if [ "$(wc -l <asked)" -le 2 ]; then echo "Connection timed out" >&2; exit 1; fi\n'
        'script=$(tail -n 1 submitted); (cd bin && "$script") >job.log 2>&1\n'
        'echo "qstat: Unknown Job Id 7.mock" >&2; exit 153',
    )
    (tmp_path / "Snakefile").write_text(
        "rule a:\n output: 'made'\n resources: mem_mb=1, runtime=1\n shell: 'touch {output}'\n"
    )
    command = [sys.executable, "-m", "snakemake", "--profile", ROOT / "profiles/generic"]
    command += ["--seconds-between-status-checks", "0", "--latency-wait", "0"]
    run = subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT)
    assert run.returncode == 0, run.stderr
    assert run.stderr.count("Connection timed out") == 2
    assert len((tmp_path / "submitted").read_text().splitlines()) == 1
    assert (tmp_path / "made").exists()
