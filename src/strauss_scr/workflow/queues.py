"""Submitting a job to Grid Engine, PBS or Slurm and asking after it, for the generic profile.

Snakemake runs `python -m strauss_scr.workflow.queues KIND submit SCRIPT`, or `KIND status ID`.
"""

import json
import os
import re
import shlex
import subprocess
import sys
from contextlib import suppress
from math import ceil
from pathlib import Path
from typing import Any

PATIENCE = 60.0  # seconds for a scheduler to answer
QUESTIONS = {
    "sge": ["qstat", "-j"],
    "pbs": ["qstat", "-f"],
    "slurm": ["squeue", "--noheader", "--states=all", "--federation", "--format=%T %r", "--jobs"],
}
# Only these errors mean that a job has left the queue. Any other means that we could not ask.
GONE = {
    "sge": "jobs do not exist",
    "pbs": "Unknown Job Id|use -x or -H",
    "slurm": "Invalid job id",
}
# Slurm's REVOKED is no failure: another cluster of the federation has started the job.
FAILED = {
    "pbs": r"(?s)job_state = [CFX]\b.*exit_status = (?!0\b)",
    "slurm": r"^(BOOT_FAIL|CANCELLED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|TIMEOUT"
    r"|PREEMPTED)",
}
# Jobs that will never run unless somebody releases them. They are deleted, and then retried.
STUCK = {
    "sge": (r"^error reason", "qdel"),
    "slurm": (
        r"^(LAUNCH_FAILED|RESV_DEL_HOLD|SPECIAL_EXIT)|requeued.held|JobHoldMaxRequeue",
        "scancel",
    ),
}
# Slurm, and PBS in its Torque form, go on listing a job for a while after its end.
ENDED = {"pbs": r"job_state = [CFX]\b", "slurm": r"(?m)^COMPLETED|\A(CLUSTER: \S+)?\s*\Z"}


def submit_command(kind: str, job: dict[str, Any], logs: Path) -> list[str]:
    """The words before the script's path, from the properties that Snakemake gives a job."""
    asked, threads = job["resources"], job["threads"]
    megabytes, minutes, name = asked["mem_mb"], asked["runtime"], job.get("rule", "group")
    if kind == "sge":
        words = ["qsub", "-terse", "-b", "n", "-V", "-cwd", "-S", "/bin/sh", "-N", name]
        # Grid Engine multiplies a consumable resource by the number of slots.
        memory = f"{asked.get('memory_resource', 'mem_free')}={ceil(megabytes / threads)}M"
        words += ["-j", "y", "-o", f"{logs}/", "-l", f"{memory},h_rt={minutes * 60}"]
        if threads > 1:
            words += ["-pe", asked.get("parallel_environment", "smp"), str(threads)]
    elif kind == "pbs":
        words = ["qsub", "-V", "-S", "/bin/sh", "-j", "oe", "-o", f"{logs}/"]
        words += ["-l", f"select=1:ncpus={threads}:mem={megabytes}mb"]
        words += ["-l", f"walltime={minutes * 60}"]
    else:
        words = ["sbatch", "--parsable", f"--job-name={name}", f"--output={logs}/slurm-%j.log"]
        words += [f"--cpus-per-task={threads}", f"--mem={megabytes}", f"--time={minutes}"]
    for flag, key in (("-A", "account"), ("-p" if kind == "slurm" else "-q", "partition")):
        if asked.get(key):
            words += [flag, str(asked[key])]
    return words + shlex.split(asked.get("queue_options", ""))


def submit(kind: str, script: str) -> str:
    """Submit a script to the queue, and return the job's number."""
    lines = Path(script).read_text(encoding="utf-8", errors="replace").splitlines()
    properties = next(line for line in lines if line.startswith("# properties = "))
    logs = Path(".snakemake/log").absolute()
    command = submit_command(kind, json.loads(properties.partition("=")[2]), logs)
    reply = subprocess.run([*command, script], capture_output=True, text=True, errors="replace")
    if reply.returncode or not reply.stdout.strip():
        sys.exit(f"ERROR in {command[0]}: {_one_line(reply)}")
    # A site may print a banner first, and sbatch may add its cluster's name.
    job, _, cluster = reply.stdout.split()[-1].partition(";")
    return job if cluster in ("", os.environ.get("SLURM_CLUSTERS")) else f"{job}@{cluster}"


def _naming(kind: str, job: str) -> list[str]:
    """Give the words that name a job to its scheduler, which in Slurm may be another cluster's."""
    number, _, cluster = job.partition("@")
    return [number, f"--clusters={cluster}"] if cluster and kind == "slurm" else [job]


def status(kind: str, job: str) -> str:
    """Ask whether a job is `running`, a `success` or `failed`. No answer counts as `running`.

    A job that is gone is a `success`: results appear whole or not at all, so Snakemake tells
    one that was killed by its missing output.
    """
    try:
        reply = _ask([*QUESTIONS[kind], *_naming(kind, job)])
    except subprocess.TimeoutExpired:
        return _unanswered(kind, f"none came within {PATIENCE:g} s")
    except OSError as error:
        return _unanswered(kind, str(error))
    if reply.returncode:
        gone = re.search(GONE[kind], reply.stderr + reply.stdout, re.IGNORECASE)
        return "success" if gone else _unanswered(kind, _one_line(reply))
    if kind in STUCK and re.search(STUCK[kind][0], reply.stdout, re.IGNORECASE | re.MULTILINE):
        return _withdraw([STUCK[kind][1], *_naming(kind, job)])
    if kind in FAILED and re.search(FAILED[kind], reply.stdout, re.IGNORECASE | re.MULTILINE):
        return "failed"
    return "success" if kind in ENDED and re.search(ENDED[kind], reply.stdout) else "running"


def _withdraw(command: list[str]) -> str:
    """Delete a job from the queue, since it might yet be released and run beside its retry."""
    with suppress(OSError, subprocess.TimeoutExpired):
        if _ask(command).returncode == 0:
            return "failed"
    return "running"


def _ask(command: list[str]) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        command, capture_output=True, text=True, errors="replace", timeout=PATIENCE
    )


def _unanswered(kind: str, reason: str) -> str:
    print(f"WARNING in {QUESTIONS[kind][0]}: no answer ({reason}). Still waiting.", file=sys.stderr)
    return "running"


def _one_line(reply: subprocess.CompletedProcess[str]) -> str:
    return " ".join((reply.stderr or reply.stdout).split()) or f"exit status {reply.returncode}"


if __name__ == "__main__":
    kind, action, subject = sys.argv[1:]
    print({"submit": submit, "status": status}[action](kind, subject))
