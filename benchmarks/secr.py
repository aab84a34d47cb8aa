"""Our whole command beside secr's fitting call alone, if R has secr."""

import shutil
import statistics
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

from measure import Ratio, command_cost, secr_file
from strauss_scr.caches import cache_folder
from strauss_scr.sampler.compiling import compile_formulas, compile_kernels

BUFFERS = {"deermouse": 80, "ovenbird": 300}
ALONE = ["--model", "independence", "--no-report"]
BY_SEX = ("lambda0 ~ bk + sex", "sigma ~ sex")
EIGHT = [*((f"lambda0 ~ {term}",) for term in ("1", "b", "B", "bk", "Bk", "T", "h2")), BY_SEX]
# By name: the survey, our options, secr's formulas and the target.
CASES = {
    "Deer mice, both models and the report": ("deermouse", [], (), 1),
    "Deer mice, independence alone": ("deermouse", ALONE, (), 0.4),
    "Deer mice, bk and sex": (
        "deermouse",
        [*ALONE, "--formula", "lambda ~ bk + sex", "--formula", "rho ~ sex"],
        BY_SEX,
        0.1,
    ),
    "Ovenbirds, a trend": (
        "ovenbird",
        [*ALONE, "--by", "session", "--formula", "density ~ Session"],
        ("D ~ Session",),
        0.07,
    ),
}
REPEATS = 3  # of whatever takes only seconds; the median counts


def against_secr() -> Iterator[Ratio]:
    for name, (survey, words, formulas, target) in CASES.items() if has_package("secr") else ():
        ours, theirs = our_cost(survey, words, cache_folder("kernels")), _theirs(survey, formulas)
        detail = f"{ours:.1f} s; {theirs:.1f} s"
        yield Ratio(f"{name}, against secr.fit", ours / theirs, at_most=target, detail=detail)


def estimate_against_secr() -> Iterator[Ratio]:
    """`estimate` beside the eight models that a user of secr might try. Its time varies by seed."""
    if not has_package("secr"):
        return
    compile_kernels(), compile_formulas()
    words = ["estimate", *files_of("deermouse"), "--detector", "single", "--out", "fit", "--seed"]
    with tempfile.TemporaryDirectory() as folder:
        ours = [
            command_cost([*words, seed], Path(folder)).seconds for seed in range(1, REPEATS + 1)
        ]
    theirs = sum(_theirs("deermouse", formulas) for formulas in EIGHT)
    detail = f"{', '.join(f'{x:.1f}' for x in ours)} s; {theirs:.0f} s"
    name = "Deer mice, estimate, against eight of secr's fits"
    yield Ratio(name, statistics.median(ours) / theirs, at_most=0.05, detail=detail)


def has_package(name: str) -> bool:
    probe = ["Rscript", "-e", f"quit(status = !requireNamespace('{name}', quietly = TRUE))"]
    if shutil.which("Rscript") and not subprocess.run(probe, capture_output=True).returncode:
        return True
    print(f"Skipped the comparison with {name}: R does not have that package here.")
    return False


def files_of(survey: str) -> list[Path]:
    return [secr_file(f"{survey}{kind}.txt") for kind in ("capt", "trap")]


def our_cost(survey: str, words: Sequence[str], kernels: Path, **environment: str) -> float:
    """With the kernels compiled, and no constants stored."""
    options = ["--out", "fit", "--multi-catch", "hazard", "--buffer", BUFFERS[survey], *words]
    seconds = []
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "kernels").symlink_to(kernels)
        for _ in range(REPEATS + 1):
            shutil.rmtree(Path(folder, "constants"), ignore_errors=True)
            command = ["fit", *files_of(survey), *options]
            cost = command_cost(command, Path(folder), STRAUSS_SCR_CACHE=folder, **environment)
            seconds.append(cost.seconds)
    return statistics.median(seconds[1:])


@cache
def _theirs(survey: str, formulas: tuple[str, ...]) -> float:
    script = Path(__file__).with_suffix(".R")
    command = ["Rscript", script, *files_of(survey), str(BUFFERS[survey]), *formulas]
    return statistics.median(
        float(subprocess.check_output(command, stderr=subprocess.DEVNULL))
        for _ in range(1 if formulas else REPEATS)
    )
