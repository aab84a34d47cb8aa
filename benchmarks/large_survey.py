"""The peak memory of `strauss-scr fit` on 2,000 caught animals and 2,000 traps."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace

from measure import Ratio
from strauss_scr.simulation.surveys import simulate_survey
from strauss_scr.studies.paper.design import BUFFER, TRUTH
from strauss_scr.survey.trap_grid import trap_grid
from strauss_scr.survey.trapping import Survey
from strauss_scr.survey.writing import write_survey

DRAWS = 4000  # a chain; a survey of this size needs far more to converge


def peak_memory() -> Iterator[Ratio]:
    design = Survey.from_arrays(trap_grid(columns=40, rows=50, spacing=7, corner=(0, 0)), 8)
    truth = replace(TRUTH, n=2400, a=1.0)
    survey = simulate_survey(design, design.buffer(BUFFER), truth, seed=1).survey
    with tempfile.TemporaryDirectory() as folder:
        words = ["fit", *write_survey(survey, folder), "--out", "fit", "--max-draws", str(DRAWS)]
        fit = subprocess.Popen(
            [sys.executable, "-m", "strauss_scr", *words], cwd=folder, stdout=subprocess.DEVNULL
        )
        _, status, used = os.wait4(fit.pid, 0)
    if status:
        raise RuntimeError("The fit failed.")
    name = f"{survey.n_animals:,} animals caught in {survey.n_traps:,} traps: peak GB"
    yield Ratio(name, used.ru_maxrss / 1e6, at_most=2, detail=f"{used.ru_utime:.0f} CPU seconds")
