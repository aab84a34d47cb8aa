"""Mark-resight: beside secr and the fit of the named records alone, and at ten times the size."""

import subprocess
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import strauss_scr as scr
from measure import Ratio, command_cost, in_new_process, peak_megabytes, timed
from secr import has_package
from strauss_scr.errors import FitWarning
from strauss_scr.studies.worlds.files import survey_files
from strauss_scr.studies.worlds.world import Naming, World
from strauss_scr.survey.trap_grid import trap_grid

SMALL, LARGE, DAYS, BUFFER = (14, 10), (40, 35), 72, 2000  # columns and rows of cameras
SEEDS = 1, 2, 3
PLAIN = {"model": "independence", "cores": 1}


def against_secr() -> Iterator[Ratio]:
    if not (has_package("secr") and has_package("secrfunc")):
        return
    with survey_files(_world(SMALL), SEEDS[0]) as files:
        ours = [_command(files.paths, "use") for _ in range(2)][-1]  # the first may compile
        script = ["Rscript", Path(__file__).with_suffix(".R"), *files.paths, DAYS, BUFFER]
        theirs = float(subprocess.check_output([*map(str, script)]))
    detail = f"{ours:.1f} s; {theirs:.0f} s"
    yield Ratio("Mark-resight, against secr.fit", ours / theirs, at_most=0.05, detail=detail)


def against_the_named_records() -> Iterator[Ratio]:
    """Each fit stops by itself, at the default ESS of every parameter."""
    seconds = {(how, unknown): 0.0 for how in ("fit", "command") for unknown in ("use", "drop")}
    for seed in SEEDS:
        with survey_files(_world(SMALL), seed) as files:
            for unknown in ("use", "drop"):
                survey = scr.read_survey(*files.paths, detector="count", unknown=unknown)
                _fit(survey, draws=10)  # which compiles
                seconds["fit", unknown] += timed(lambda own=survey: _fit(own))[1]
                seconds["command", unknown] += _command(files.paths, unknown)
    for how, words in {"fit": "the fit alone", "command": "whole command"}.items():
        ours, named = (seconds[how, unknown] / len(SEEDS) for unknown in ("use", "drop"))
        name = f"Mark-resight against its named records, {words}"
        yield Ratio(name, ours / named, at_most=5, detail=f"{ours:.2f} s; {named:.2f} s")


def tenfold() -> Iterator[Ratio]:
    in_new_process(_costs, SMALL)  # so that the compiler's memory is counted on neither side
    (small, _), (large, megabytes) = (in_new_process(_costs, shape) for shape in (SMALL, LARGE))
    detail = f"{large:.1f} s; {small:.1f} s"
    yield Ratio("Ten times the mark-resight survey: time", large / small, None, 15, detail)
    yield Ratio("Ten times the mark-resight survey: peak GB", megabytes / 1000, at_most=1)


def _command(files: tuple[Path, Path], unknown: str) -> float:
    words = f"--detector count --unknown {unknown} --model independence --buffer {BUFFER} --out fit"
    with tempfile.TemporaryDirectory() as folder:
        return command_cost(["fit", *files, *words.split()], Path(folder)).seconds


def _costs(shape: tuple[int, int]) -> tuple[float, float]:
    with survey_files(_world(shape), SEEDS[0]) as files:
        survey = scr.read_survey(*files.paths, detector="count", unknown="use")
    _fit(survey, draws=10)
    return timed(lambda: _fit(survey, draws=2000))[1], peak_megabytes()


def _fit(survey: scr.Survey, **length: int) -> scr.Fit:
    with warnings.catch_warnings(action="ignore" if length else "error", category=FitWarning):
        return scr.fit(survey, survey.buffer(BUFFER), **PLAIN, **length)


def _world(shape: tuple[int, int]) -> World:
    """With 140 cameras it has about 200 records, of which two fifths have a name."""
    cameras = trap_grid(columns=shape[0], rows=shape[1], spacing=800, corner=(0, 0))
    world = World(density=0.006, detector="count", rho=500, lambda_=0.021)
    design = scr.Survey.from_arrays(cameras, DAYS)
    return replace(world, layout=lambda rng: design, naming=Naming(marked=0.5, unread=0.2))
