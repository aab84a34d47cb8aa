"""Telling a run of Snakemake in plain words, while its own output goes to a log."""

import logging
import os
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from snakemake_logger_plugin_strauss_scr import LogHandler
from strauss_scr.cli._stages import Bars, Lines, Stage
from strauss_scr.interruption import forget_interruption, was_interrupted
from strauss_scr.workflow import notices
from strauss_scr.workflow.headlines import headlines

LOGGER = "strauss-scr"  # the plugin's name


def run_plainly(execute: Callable[[], bool], folder: Path) -> bool:
    """Call `execute`, which runs Snakemake in `folder` with LOGGER, and says if all went well."""
    account = Account(folder, Bars(sys.stdout) if sys.stdout.isatty() else Lines(sys.stdout))
    logs, succeeded = folder / ".snakemake/log", False
    earlier = set(logs.glob("*.log"))
    LogHandler.listeners.append(account.hear)
    os.environ[notices.FOLLOWED] = "1"
    try:
        succeeded = execute()
    except Exception:
        if not was_interrupted():  # which can leave Snakemake's event loop unable to close
            raise
    finally:
        LogHandler.listeners.remove(account.hear)
        account.display.close()
        log = [f"Full log: {path}" for path in sorted(set(logs.glob("*.log")) - earlier)[:1]]
        if succeeded:
            print("\n".join(["", *log, "", *account.results()]), flush=True)
        else:
            print(
                "\n".join(["", *account.causes(), " ".join(["The run did not finish.", *log])]),
                file=sys.stderr,
            )
            forget_interruption()
    return succeeded


class Account:
    """Follows Snakemake's records, and the notices that its jobs leave."""

    def __init__(self, folder: Path, display: Bars | Lines) -> None:
        self.folder, self.display = folder, display
        self.planned: dict[str, int] = {}
        self.stages: dict[str, Stage] = {}
        self.jobs: dict[int, Any] = {}
        self.finished = 0
        self.notices: set[str] = set()
        self.unexplained: list[str] = []
        self.explained = False

    def hear(self, record: Any) -> None:
        event = getattr(record, "event", None)
        if event == "run_info":
            self.planned = record.stats
        elif event == "job_info":
            self._begin(record)
        elif event == "job_finished":
            self._finish(self.jobs.get(record.job_id))
        elif event == "job_error":
            self._fail(record)
        elif record.levelno >= logging.ERROR:
            self.unexplained.append(record.getMessage().strip())
        elif record.levelno == logging.WARNING:
            self._notify(record.getMessage())

    def results(self) -> list[str]:
        results = self.folder / "results"
        if not self.jobs:
            pages = [*results.glob("report.html"), *results.glob("surveys/*/report.html")]
            return ["Nothing to be done: all is up to date.", *headlines(results, pages, [])]
        jobs = self.jobs.values()
        made = {file for job in jobs for file in self._paths(job.output)}
        read = {file for job in jobs for file in self._paths(job.input)}
        used = {file for job in jobs if job.output for file in self._paths(job.input)}
        wanted = {file for job in jobs if not job.output for file in self._paths(job.input)}
        return headlines(results, made | read, wanted | (made - used))

    def causes(self) -> list[str]:
        """List Snakemake's errors, unless a job has given the cause."""
        if was_interrupted():
            return ["Stopped. Finished jobs are kept, and the same command goes on from them."]
        return [] if self.explained else list(dict.fromkeys(self.unexplained))

    def _begin(self, job: Any) -> None:
        self.jobs[job.jobid] = job
        if job.output and job.rule_name not in self.stages:  # a target is no stage
            self.stages[job.rule_name] = Stage(job.rule_name, self.planned.get(job.rule_name, 1))
            self._show(job.rule_name)

    def _finish(self, job: Any) -> None:
        self.finished += 1
        if job and job.output:
            self._read_notices(job)
            self.stages[job.rule_name].done += 1
            self._show(job.rule_name)

    def _fail(self, job: Any) -> None:
        self._read_notices(job)
        title = getattr(self.jobs.get(job.jobid), "rule_msg", None) or job.rule_name
        logs = [f"\n  Its log: {log}" for log in self._paths(job.log) if log.exists()]
        self.display.say(f"Failed: {title}" + "".join(logs))
        if job.rule_msg:  # what a queue has to say of it
            self.unexplained.append(job.rule_msg)

    def _read_notices(self, job: Any) -> None:
        for log in self._paths(job.log):
            for notice in notices.read(log):
                self.explained |= notice.level >= logging.ERROR
                self._notify(notice.text)

    def _notify(self, notice: str) -> None:
        if notice not in self.notices:
            self.notices.add(notice)
            self.display.say(notice)

    def _show(self, rule: str) -> None:
        # One of the total is usually the target, which takes no time.
        overall = self.finished / max(self.planned.get("total", 1) - 1, self.finished, 1)
        self.display.show(self.stages[rule], overall)

    def _paths(self, names: list[str]) -> list[Path]:
        """Read Snakemake's list of paths, without the remarks in brackets that it may add."""
        return [self.folder / re.sub(r" \([^/]*\)$", "", name) for name in names]
