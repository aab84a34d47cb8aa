"""The default workflow from a cold cache: on one core and on two, and profiled."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from measure import Ratio

# Samples in code that Numba made have no file, and perf calls that place [JIT].
IN_KERNELS = re.compile(r"^\s*([\d.]+)%\s+\[JIT\]", re.MULTILINE)


def cores_and_overhead() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        samples = str(Path(folder, "perf.data"))
        profiler = ["perf", "record", "-q", "-e", "cpu-clock", "-F", "49", "-o", samples]
        one, two = _seconds(1), _seconds(2, profiler)
        by_place = ["perf", "report", "--stdio", "--sort", "dso", "-i", samples]
        profile = subprocess.run(by_place, check=True, capture_output=True, text=True).stdout
    detail = f"{one:.0f} s; {two:.0f} s"
    yield Ratio("Default run: two cores against one", one / two, at_least=1.7, detail=detail)
    outside = 1 - sum(map(float, IN_KERNELS.findall(profile))) / 100
    yield Ratio("Default run: share of CPU time outside the kernels", outside, at_most=0.3)


def _seconds(cores: int, profiler: Sequence[str] = ()) -> float:
    allowed = ",".join(map(str, sorted(os.sched_getaffinity(0))[:cores]))
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "strauss_scr", "reproduce", "--cores", str(cores)]
        started = time.monotonic()
        subprocess.run(
            ["taskset", "-c", allowed, *profiler, *command],
            cwd=folder,
            env=os.environ | {"STRAUSS_SCR_CACHE": str(Path(folder, "cache"))},
            check=True,
            capture_output=True,
        )
        return time.monotonic() - started
