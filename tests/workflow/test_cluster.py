"""The shipped profiles on a real Slurm, with no network and a read-only installation."""

import os
import shutil
import subprocess

import psutil
import pytest

from workflow.runs import REPRODUCE, ROOT, Folder, wait_for

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(
        os.geteuid() != 0 or not shutil.which("slurmctld"), reason="needs root and Slurm's daemons"
    ),
]
PROMPTLY = ("--seconds-between-status-checks", "1", "--latency-wait", "1")
SLURM = (
    *("--profile", "slurm", "--default-resources", "slurm_partition=test"),
    *("--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "1"),
)
GENERIC = ("--profile", "generic", "--default-resources", "account=test", "partition=test")


@pytest.fixture
def cluster():
    """The words that run a command on a new one-node Slurm."""
    slurm = psutil.Popen([ROOT / ".ci/with-slurm", "tail", "-f", os.devnull])
    try:
        inside = wait_for(lambda: _descendant(slurm, "tail"), slurm)
        enter = ("nsenter", f"--target={inside.pid}", "--net", "--mount", "--uts", "--pid")
        subprocess.run([*enter, "mount", "--bind", "--read-only", ROOT, ROOT], check=True)
        yield enter
    finally:
        slurm.terminate()
        slurm.wait()


def _descendant(process, name):
    children = {child.pid for child in process.children(recursive=True)}
    named = (p for p in psutil.process_iter(["name"]) if p.info["name"] == name)
    return next((p for p in named if p.pid in children), None)


def on(cluster, path):
    return Folder(path, (*cluster, "env", f"--chdir={path}", *REPRODUCE))


def queue(cluster, columns, states="all"):
    command = [*cluster, "squeue", "--noheader", f"--states={states}", f"--format={columns}"]
    listing = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return [line.split() for line in listing.splitlines()]


def cancel_one_of_each(cluster, rules, process):
    """Cancel the first running job of each rule, which is in the job's name or comment."""
    waiting = set(rules)

    def none_left():
        for number, *labels in queue(cluster, "%i %j %k", states="running"):
            for rule in [rule for rule in waiting if rule in " ".join(labels)]:
                subprocess.run([*cluster, "scancel", number], check=True)
                waiting.remove(rule)
        return not waiting

    wait_for(none_left, process)


def test_slurm_survives_a_cancelled_job_in_each_stage_and_gives_the_local_numbers(
    miniature, cluster, tmp_path
):
    folder = on(cluster, tmp_path)
    stages = ["count_pairs", "run_replicates", "fit_survey", "report_survey"]
    process = folder.start(*SLURM, *PROMPTLY)
    cancel_one_of_each(cluster, stages, process)
    folder.finish(process)
    assert folder.numbers() == miniature.numbers()

    jobs = queue(cluster, "%k %T %m %l")
    assert not any("plot" in comment or "tabulate" in comment for comment, *_ in jobs)
    for rule in stages:
        first, retry = (
            max(
                (record["asked"]["mem_mb"], record["asked"]["runtime"])
                for record in run.records()
                if record["rule"] == rule
            )
            for run in (miniature, folder)
        )
        assert retry == (2 * first[0], 2 * first[1])


def test_the_generic_profile_resumes_after_a_cancelled_job(miniature, cluster, tmp_path):
    folder = on(cluster, tmp_path)
    words = ("results/tables/table1.csv", *GENERIC, *PROMPTLY, "--retries", "0")
    process = folder.start(*words)
    cancel_one_of_each(cluster, ["run_replicates"], process)
    folder.finish(process, status=1)
    kept = folder.stamps("studies/**/[0-9]*.csv")
    folder.run(*words)
    assert len(kept) == 4
    assert kept.items() < folder.stamps("studies/**/[0-9]*.csv").items()
    assert folder.numbers() == miniature.numbers(
        ["tables/[!t]*.csv", "tables/table1.csv", "studies/*/*.csv"]
    )
