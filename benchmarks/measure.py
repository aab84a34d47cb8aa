"""What the benchmarks share: a ratio with its target, and ways to measure time and memory."""

import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple, TypeVar

from numpy.typing import ArrayLike

from strauss_scr.sampler.draws.convergence import ess

Outcome = TypeVar("Outcome")
# A child's peak memory starts from its parent's, so a small process stands between them.
MEASURING = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print("", used.ru_utime + used.ru_stime, used.ru_maxrss, sep="\\n", end="")
"""


class Ratio(NamedTuple):
    name: str
    value: float
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""  # the two measurements behind it

    def __str__(self) -> str:
        verdict = ""
        if self.at_least is not None:
            verdict = (
                f"{'meets' if self.value >= self.at_least else 'MISSES'} >= {self.at_least:.3g}"
            )
        if self.at_most is not None:
            verdict = f"{'meets' if self.value <= self.at_most else 'MISSES'} <= {self.at_most:.3g}"
        return f"{self.name:<58}{self.value:>9.4g}  {verdict:<17}{self.detail}"


def timed(work: Callable[[], Outcome]) -> tuple[Outcome, float]:
    """What `work` returns, and the CPU seconds that it took."""
    started = time.process_time()
    return work(), time.process_time() - started


class Speed(NamedTuple):
    ess: float  # of the slowest parameter
    slowest: str
    seconds: float

    @classmethod
    def of(cls, posterior: Mapping[str, ArrayLike], seconds: float) -> "Speed":
        return cls(*min((ess(draws), name) for name, draws in posterior.items()), seconds)

    @property
    def rate(self) -> float:
        return self.ess / self.seconds

    def __str__(self) -> str:
        return f"{self.rate:.4g} ESS/s ({self.slowest})"


class Cost(NamedTuple):
    seconds: float  # of CPU time
    megabytes: float  # at the peak
    printed: str


def command_cost(words: Sequence[object], folder: Path, **environment: str) -> Cost:
    """Of one `strauss-scr` command, from start to exit."""
    command = [
        sys.executable,
        "-c",
        MEASURING,
        sys.executable,
        "-m",
        "strauss_scr",
        *map(str, words),
    ]
    output = subprocess.check_output(command, cwd=folder, env=os.environ | environment, text=True)
    printed, seconds, kilobytes = output.rsplit("\n", 2)
    return Cost(float(seconds), float(kilobytes) / 1000, printed)


def in_new_process(work: Callable[..., Outcome], *arguments: object) -> Outcome:
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def peak_megabytes() -> float:
    """Of this process alone: getrusage would start from its parent's peak."""
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1000


def secr_file(name: str) -> Path:
    """One of the data files that secr ships."""
    return Path(os.environ.get("STRAUSS_SCR_DATA", "data/raw"), "secr", name).absolute()
