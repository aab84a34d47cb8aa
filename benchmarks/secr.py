"""Our whole command beside secr's fitting call alone, if R has secr."""

import shutil
import statistics
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

from measure import Ratio, command_cost, secr_file
from strauss_scr.files import cache_folder

BUFFERS = {"deermouse": 80, "ovenbird": 300}
ALONE = ["--model", "independence", "--no-report"]
# By name: the survey, our options, secr's formulas and the target.
CASES = {
    "Deer mice, both models and the report": ("deermouse", [], (), 3),
    "Deer mice, independence alone": ("deermouse", ALONE, (), 1),
    "Deer mice, bk and sex": (
        "deermouse",
        [*ALONE, "--formula", "lambda ~ bk + sex", "--formula", "rho ~ sex"],
        ("lambda0 ~ bk + h2", "sigma ~ h2"),
        0.1,
    ),
    "Ovenbirds, a trend": (
        "ovenbird",
        [*ALONE, "--by", "session", "--formula", "density ~ Session"],
        ("D ~ Session",),
        0.1,
    ),
}
REPEATS = 3  # of whatever takes only seconds; the median counts


def against_secr() -> Iterator[Ratio]:
    probe = ["Rscript", "-e", "quit(status = !requireNamespace('secr', quietly = TRUE))"]
    if not shutil.which("Rscript") or subprocess.run(probe, capture_output=True).returncode:
        print("Skipped the comparison with secr: R does not have that package here.")
        return
    for name, (survey, words, formulas, target) in CASES.items():
        ours, theirs = our_cost(survey, words, cache_folder("kernels")), _theirs(survey, formulas)
        detail = f"{ours:.1f} s; {theirs:.1f} s"
        yield Ratio(f"{name}, against secr.fit", ours / theirs, at_most=target, detail=detail)


def _files(survey: str) -> list[Path]:
    return [secr_file(f"{survey}{kind}.txt") for kind in ("capt", "trap")]


def our_cost(survey: str, words: Sequence[str], kernels: Path, **environment: str) -> float:
    """With the kernels compiled, and no constants stored."""
    options = ["--out", "fit", "--multi-catch", "hazard", "--buffer", BUFFERS[survey], *words]
    seconds = []
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "kernels").symlink_to(kernels)
        for _ in range(REPEATS + 1):
            shutil.rmtree(Path(folder, "constants"), ignore_errors=True)
            command = ["fit", *_files(survey), *options]
            cost = command_cost(command, Path(folder), STRAUSS_SCR_CACHE=folder, **environment)
            seconds.append(cost.seconds)
    return statistics.median(seconds[1:])


@cache
def _theirs(survey: str, formulas: tuple[str, ...]) -> float:
    script = Path(__file__).with_suffix(".R")
    command = ["Rscript", script, *_files(survey), str(BUFFERS[survey]), *formulas]
    return statistics.median(
        float(subprocess.check_output(command, stderr=subprocess.DEVNULL))
        for _ in range(1 if formulas else REPEATS)
    )
