"""This checkout beside the last release. The two share one core, so its drifts affect both."""

import compileall
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import large_survey
import secr
from cases import CASES
from measure import Cost, Outcome, Ratio, command_cost
from strauss_scr.survey.writing import write_survey

RELEASE = "6b520cd"
ROOT = Path(__file__).parents[1]
SEEDS = (1, 2, 3)  # of whatever takes only seconds; the median counts
SLOW = ("Ten sessions, Strauss", "1,500")


def fits() -> Iterator[Ratio]:
    with _checkouts() as both:
        for name in CASES:
            seeds = SEEDS[:1] if name.startswith(SLOW) else SEEDS
            yield _ratio(name, [_paired(partial(_fit, name, seed), both) for seed in seeds])


def commands() -> Iterator[Ratio]:
    with _checkouts() as both:
        for name, (survey, words, *_) in secr.CASES.items():
            yield _ratio(name, [_paired(partial(_command, survey, words), both)])


def default_run() -> Iterator[Ratio]:
    with _checkouts() as both:
        yield _ratio("Default run, from a cold cache", [_paired(_default_run, both)], 0.6)


def first_fit() -> Iterator[Ratio]:
    """The wall time of the example's fit with nothing compiled, on all cores and so in turn."""
    with _checkouts() as both:
        pairs = [[_first_fit(*each) for each in both] for _ in range(2)]
        yield _ratio("The first fit after installing: wall time", pairs, 0.5)


def large_fit() -> Iterator[Ratio]:
    with _checkouts() as both:
        seconds = [_first_fit(*each) for each in both]  # which compiles the kernels
        print("  Not counted: a first fit, {:.1f} s and {:.1f} s".format(*seconds), flush=True)
        files = write_survey(survey := large_survey.simulated(), both[0][1])
        ours, theirs = _paired(partial(_whole_fit, files), both)
        name = f"A survey of {survey.n_animals:,} animals"
        yield _ratio(name, [[ours.seconds, theirs.seconds]], 0.1)
        yield Ratio(f"{name}: peak GB", ours.megabytes / 1000, at_most=1)


@contextmanager
def _checkouts() -> Iterator[list[tuple[Path, Path]]]:
    with tempfile.TemporaryDirectory() as name:
        release, ours, theirs = folders = [Path(name, x) for x in ("release", "ours", "theirs")]
        for folder in folders:
            folder.mkdir()
        tree = subprocess.check_output(["git", "-C", ROOT, "archive", RELEASE])
        subprocess.run(["tar", "-x", "-C", release], input=tree, check=True)
        for checkout in (ROOT, release):  # as an installer would
            compileall.compile_dir(checkout / "src", quiet=1)
        yield [(ROOT, ours), (release, theirs)]


def _paired(cost: Callable[[Path, Path], Outcome], both: list[tuple[Path, Path]]) -> list[Outcome]:
    """Measure both at once. `cost` takes a checkout and a folder to work in."""
    one_core = {min(os.sched_getaffinity(0))}
    with ThreadPoolExecutor(2, initializer=partial(os.sched_setaffinity, 0, one_core)) as pool:
        return list(pool.map(lambda each: cost(*each), both))


def _ratio(name: str, pairs: list[list[float]], target: float = 1) -> Ratio:
    ours, theirs = map(statistics.median, zip(*pairs, strict=True))
    return Ratio(name, ours / theirs, at_most=target, detail=f"{ours:.3g} s; {theirs:.3g} s")


def _environment(checkout: Path, folder: Path) -> dict[str, str]:
    return {"PYTHONPATH": str(checkout / "src"), "STRAUSS_SCR_CACHE": str(folder / "cache")}


def _fit(name: str, seed: int, checkout: Path, folder: Path) -> float:
    command = [sys.executable, Path(__file__).with_name("cases.py"), name, str(seed)]
    return float(subprocess.check_output(command, env=os.environ | _environment(checkout, folder)))


def _default_run(checkout: Path, folder: Path) -> float:
    words = ["reproduce", "--cores", 1]
    if checkout == ROOT:  # the same targets: the release has no open populations
        fewer = "{voles: {third_look: null}, open_populations: {power_replicates: 0}}"
        (folder / "same.yaml").write_text(fewer)
        words += ["--configfile", "same.yaml"]
    return command_cost(words, folder, **_environment(checkout, folder)).seconds


def _whole_fit(files: Sequence[Path], checkout: Path, folder: Path) -> Cost:
    words = ["fit", *files, "--out", "fit"]
    return command_cost(words, folder, **_environment(checkout, folder))


def _first_fit(checkout: Path, folder: Path) -> float:
    shutil.rmtree(folder / "cache", ignore_errors=True)
    started = time.monotonic()
    _whole_fit(
        [ROOT / "data/example" / f"{name}.csv" for name in ("captures", "traps")], checkout, folder
    )
    return time.monotonic() - started


def _command(survey: str, words: list[str], checkout: Path, folder: Path) -> float:
    return secr.our_cost(survey, words, folder / "cache/kernels", PYTHONPATH=str(checkout / "src"))
