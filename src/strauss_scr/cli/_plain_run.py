"""Telling a run of Snakemake in plain words, while its own output goes to a log."""

import logging
import os
import re
import sys
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from strauss_scr.cli._stages import Bars, Lines, Stage
from strauss_scr.interruption import forget_interruption
from strauss_scr.workflow.headlines import headlines

# How scripts/job.py writes a warning or an error. Its further lines are indented.
NOTICE = re.compile(r"^(?:WARNING|ERROR) in .*(?:\n  .*)*", re.MULTILINE)
STOPPING = "Terminating processes on user request"


def run_plainly(execute: Callable[[], bool], folder: Path, preamble: str) -> bool:
    """Call `execute`, which runs Snakemake in `folder` and says whether all went well."""
    from snakemake.logging import logger

    # Not in results/, which a run with nothing to do leaves as it was.
    path = folder / ".snakemake/log" / time.strftime("%Y-%m-%dT%H%M%S.reproduce.log")
    path.parent.mkdir(parents=True, exist_ok=True)
    succeeded = False
    with (
        os.fdopen(
            os.dup(1), "w", encoding=sys.stdout.encoding, errors="backslashreplace"
        ) as screen,
        path.open("a", buffering=1, encoding="utf-8", errors="backslashreplace") as log,
    ):
        log.write(preamble)
        account = Account(folder, log, Bars(screen) if screen.isatty() else Lines(screen))
        # Snakemake drops the handlers that it did not add, but it keeps filters.
        logger.addFilter(account)
        try:
            with _output_to(account.overhear):
                succeeded = execute()
        except Exception:
            # Ctrl-C can leave Snakemake's event loop unable to close.
            if not account.stopped:
                raise
            traceback.print_exc(file=log)
        finally:
            logger.removeFilter(account)
            account.display.close()
            if succeeded:
                print("\n".join(["", f"Full log: {path}", "", *account.results()]), flush=True)
            else:
                ending = ["", *account.causes(), f"The run did not finish. Full log: {path}"]
                print("\n".join(ending), file=sys.stderr)
                forget_interruption()
    return succeeded


class Account(logging.Filter):
    """Follows Snakemake's records, and what its jobs print."""

    def __init__(self, folder: Path, log: TextIO, display: Bars | Lines) -> None:
        self.folder, self.log, self.display = folder, log, display
        self.planned: dict[str, int] = {}
        self.stages: dict[str, Stage] = {}
        self.jobs: dict[int, Any] = {}
        self.finished = 0
        self.notices: set[str] = set()
        self.unexplained: list[str] = []
        self.explained = self.stopped = False
        self.printed: deque[str] = deque(maxlen=30)

    def filter(self, record: Any) -> bool:
        for handler in logging.getLogger(record.name).handlers:
            if handler.name == "DefaultStreamHandler" and isinstance(
                handler, logging.StreamHandler
            ):
                handler.setStream(self.log)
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
        elif str(record.msg).startswith(STOPPING):
            self.stopped = True
        return True

    def overhear(self, text: str) -> None:
        with suppress(OSError, ValueError):  # the disk may be full, or the log closed
            self.log.write(text)
        self.printed.extend(text.splitlines())
        for notice in NOTICE.findall(text):
            self._notify(notice)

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
        """List Snakemake's errors and its last lines, unless a job has given the cause."""
        if self.stopped:
            return ["Stopped. Finished jobs are kept, and the same command goes on from them."]
        return [] if self.explained else [*self.printed, *dict.fromkeys(self.unexplained)]

    def _begin(self, job: Any) -> None:
        self.jobs[job.jobid] = job
        if job.output and job.rule_name not in self.stages:  # a target is no stage
            self.stages[job.rule_name] = Stage(job.rule_name, self.planned.get(job.rule_name, 1))
            self._show(job.rule_name)

    def _finish(self, job: Any) -> None:
        self.finished += 1
        if job and job.output:
            self._read_logs(job)
            self.stages[job.rule_name].done += 1
            self._show(job.rule_name)

    def _fail(self, job: Any) -> None:
        self._read_logs(job)
        title = getattr(self.jobs.get(job.jobid), "rule_msg", None) or job.rule_name
        logs = [f"\n  Its log: {log}" for log in self._paths(job.log) if log.exists()]
        self.display.say(f"Failed: {title}" + "".join(logs))
        if job.rule_msg:  # what a queue has to say of it
            self.unexplained.append(job.rule_msg)

    def _read_logs(self, job: Any) -> None:
        """Look for the cause in a job's logs, since on a cluster it prints nothing here."""
        for log in self._paths(job.log):
            with suppress(OSError):
                for notice in NOTICE.findall(log.read_text(encoding="utf-8", errors="replace")):
                    self._notify(notice)

    def _notify(self, notice: str) -> None:
        self.explained |= notice.startswith("ERROR")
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


@contextmanager
def _output_to(listener: Callable[[str], None]) -> Iterator[None]:
    """Hand what this process and its children print to `listener`."""
    reader, writer = os.pipe()

    def listen() -> None:
        while chunk := os.read(reader, 1 << 16):
            listener(chunk.decode(errors="replace"))
        os.close(reader)

    thread = threading.Thread(target=listen, daemon=True)
    thread.start()
    saved = {descriptor: os.dup(descriptor) for descriptor in (1, 2)}
    for descriptor in saved:
        os.dup2(writer, descriptor)
    os.close(writer)
    try:
        yield
    finally:
        sys.stdout.flush()
        sys.stderr.flush()
        for descriptor, original in saved.items():
            os.dup2(original, descriptor)
            os.close(original)
        thread.join(timeout=2)  # a job that outlives the run keeps the pipe open
