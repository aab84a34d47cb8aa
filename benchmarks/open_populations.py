"""Open populations: the whole command beside openCR, a large survey, and many periods."""

import json
import subprocess
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import strauss_scr as scr
from measure import Ratio, command_cost, timed
from secr import files_of, has_package
from strauss_scr.sampler.compiling import compile_open
from strauss_scr.survey.trap_grid import trap_grid

OPEN = ("--open", "--cores", "1")  # as openCR has one thread: two on one core slow each other
POSSUM_YEARS = ",".join(f"{days / 365.25:.4f}" for days in (123, 91, 154, 118, 85))


def against_opencr() -> Iterator[Ratio]:
    if not has_package("openCR"):
        return
    compile_open()
    files, script = files_of("ovenbird"), Path(__file__).with_name("opencr.R")
    command = ["Rscript", script, *files, "500"]
    theirs = float(subprocess.check_output(command, stderr=subprocess.DEVNULL))
    for name, words in {"independence": ["--model", "independence"], "both models": []}.items():
        with tempfile.TemporaryDirectory() as folder:
            ours = command_cost(["fit", *files, *OPEN, *words, "--out", "fit"], Path(folder))
        detail = f"{ours.seconds:.0f} s; {theirs:.0f} s"
        name = f"Open ovenbirds, {name}, against openCR.fit"
        yield Ratio(name, ours.seconds / theirs, at_most=0.5, detail=detail)


def possums_and_periods() -> Iterator[Ratio]:
    compile_open()
    few, many = map(_sampling_seconds, (4, 40))
    yield Ratio(
        "Ten times the periods", many / few, at_most=15, detail=f"{many:.1f} s; {few:.1f} s"
    )
    words = ["fit", *files_of("OVpossum"), "--open", "--intervals", POSSUM_YEARS, "--out", "fit"]
    with tempfile.TemporaryDirectory() as folder:
        cost = command_cost(words, Path(folder))
        facts = json.loads(Path(folder, "fit/report-data/facts.json").read_text())
    converged = all(run["converged"] for run in facts["chains"].values())
    detail = f"{cost.seconds:.0f} s; {'converged' if converged else 'NOT CONVERGED'}"
    yield Ratio("Six sessions of possums: peak GB", cost.megabytes / 1000, at_most=1, detail=detail)


def _sampling_seconds(periods: int) -> float:
    design = scr.Survey.from_arrays(
        trap_grid(columns=8, rows=8, spacing=20, corner=(0, 0)), (4,) * periods
    )
    truth = scr.Parameters(150, 12, 0.3, a=1, b=12, survival=0.8, recruitment=0.2, dispersal=10)
    domain = design.buffer(50)
    survey = scr.simulate_survey(design, domain, truth, seed=1, open=True).survey
    settings = {"max_population": 400, "ranges": (5, 20), "chains": 1, "draws": 400, "warmup": 100}
    with warnings.catch_warnings(action="ignore"):
        return timed(lambda: scr.fit(survey, domain, open=True, **settings))[1]
