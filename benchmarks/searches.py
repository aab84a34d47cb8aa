"""Searches: the horned lizards beside secr, and a million points of GPS track."""

import json
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyproj import Transformer

import strauss_scr as scr
from measure import Ratio, command_cost, timed
from secr import files_of, has_package
from strauss_scr.sampler.compiling import compile_kernels

DAYS, DAY_KM, SIDE, ANIMALS = 100, 20, 40_000, 300
LIZARDS = """
suppressPackageStartupMessages(library(secr)); words <- commandArgs(TRUE)
finds <- read.capthist(words[1], words[2], fmt = "XY", detector = "polygonX", verify = FALSE)
cat(sum(system.time(secr.fit(finds, buffer = 80, ncores = 1, trace = FALSE))[1:2]))
"""


def lizards_against_secr() -> Iterator[Ratio]:
    if not (has_package("secr") and has_package("secrfunc")):
        return
    compile_kernels()
    words = "--detector area --once --buffer 80 --model independence --no-report --out fit"
    with tempfile.TemporaryDirectory() as folder:
        ours = command_cost(["fit", *files_of("FTHL"), *words.split()], Path(folder)).seconds
    command = ["Rscript", "-e", LIZARDS, *files_of("FTHL")]
    theirs = float(subprocess.check_output(command, stderr=subprocess.DEVNULL))
    detail = f"{ours:.1f} s; {theirs:.1f} s"
    yield Ratio("Horned lizards, against secr.fit", ours / theirs, at_most=1, detail=detail)


def long_tracks() -> Iterator[Ratio]:
    compile_kernels()
    with tempfile.TemporaryDirectory() as name:
        folder, seconds = Path(name), []
        for points in (100_000, 1_000_000):
            files, animals = _write_search(folder, points)
            seconds.append(timed(lambda own=files: scr.read_survey(*own, detector="transect"))[1])
        detail = f"{seconds[1]:.1f} s; {seconds[0]:.1f} s"
        yield Ratio(
            "Reading ten times the points", seconds[1] / seconds[0], at_most=12, detail=detail
        )
        cost = command_cost(["fit", *files, "--detector", "transect", "--out", "fit"], folder)
        facts = json.loads((folder / "fit/report-data/facts.json").read_text())
    converged = all(run["converged"] for run in facts["chains"].values())
    detail = f"{cost.seconds:.0f} s; {'converged' if converged else 'NOT CONVERGED'}"
    name = f"A million points and {animals} animals: peak GB"
    yield Ratio(name, cost.megabytes / 1000, at_most=1, detail=detail)


def _write_search(folder: Path, points: int) -> tuple[tuple[Path, Path], int]:
    """Walk a winding track on each day, and write them as GPX beside a table of finds."""
    rng, each = np.random.default_rng(1), points // DAYS
    turns = rng.normal(0, 0.25, (DAYS, 200)).cumsum(axis=1) + rng.uniform(0, 7, (DAYS, 1))
    steps = np.exp(1j * turns.repeat(each // 200, axis=1)) * 1000 * DAY_KM / each
    walks = steps.cumsum(axis=1) + rng.uniform(0, SIDE, (DAYS, 2)) @ [[1], [1j]] + 5e5 + 5.5e6j
    lines = shapely.linestrings(np.stack([walks.real, walks.imag], axis=-1))
    design = scr.search_design(lines, DAYS, effort=np.eye(DAYS))
    truth = scr.Parameters(int(2.15 * ANIMALS), 600, 1.2)
    survey = scr.simulate_survey(design, design.buffer(2500), truth, seed=1).survey
    to_degrees = Transformer.from_crs(32632, 4326, always_xy=True).transform
    dates = np.datetime64("2023-03-01") + np.arange(DAYS)
    animal, day, place = survey.captures.T
    longitude, latitude = to_degrees(*survey.traps[place].T)
    finds = {"animal": animal + 1, "date": dates[day], "longitude": longitude, "latitude": latitude}
    pd.DataFrame(finds).to_csv(folder / "scats.csv", index=False)
    with (folder / "tracks.gpx").open("w") as file:
        file.write('<?xml version="1.0"?>\n<gpx version="1.1" creator="benchmark">\n')
        for date, walk in zip(dates, walks, strict=True):
            times = date + (8 * 3600 + np.arange(each) * 20_000 // each).astype("timedelta64[s]")
            rows = zip(*to_degrees(walk.real, walk.imag), times.astype(str), strict=True)
            file.write("<trk><trkseg>\n")
            file.writelines(
                f'<trkpt lat="{y:.7f}" lon="{x:.7f}"><time>{t}Z</time></trkpt>\n'
                for x, y, t in rows
            )
            file.write("</trkseg></trk>\n")
        file.write("</gpx>\n")
    return (folder / "scats.csv", folder / "tracks.gpx"), survey.n_animals
