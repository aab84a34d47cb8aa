"""Whether `strauss-scr fit` converges on large surveys with its defaults, and in what memory."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from measure import Ratio, command_cost, secr_file
from strauss_scr.simulation.surveys import simulate_survey
from strauss_scr.studies.paper.design import BUFFER, TRUTH
from strauss_scr.survey.trap_grid import trap_grid
from strauss_scr.survey.trapping import Survey
from strauss_scr.survey.writing import write_survey


def simulated() -> Survey:
    design = Survey.from_arrays(trap_grid(columns=40, rows=50, spacing=7, corner=(0, 0)), 8)
    truth = replace(TRUTH, n=2400, a=1.0)
    return simulate_survey(design, design.buffer(BUFFER), truth, seed=1).survey


def large_surveys() -> Iterator[Ratio]:
    survey = simulated()
    forest, possums = (
        secr_file("OVforest.shp"),
        map(secr_file, ("OVpossumcapt.txt", "OVpossumtrap.txt")),
    )
    mapped = [
        *possums,
        "--detector",
        "single",
        "--habitat",
        forest,
        "--formula",
        "density ~ forest",
    ]
    with tempfile.TemporaryDirectory() as folder:
        for name, words in {
            "Possums on their forest map": [*mapped, "--session", "49"],
            "The same, all six sessions": [*mapped, "--by", "session"],
            f"{survey.n_animals:,} animals in {survey.n_traps:,} traps": write_survey(
                survey, folder
            ),
        }.items():
            cost = command_cost(["fit", *words, "--out", "fit"], Path(folder))
            state = "NOT converged" if "NOT CONVERGED" in cost.printed else "converged"
            detail = f"{state} in {cost.seconds:.0f} CPU seconds"
            yield Ratio(f"{name}: peak GB", cost.megabytes / 1000, at_most=1, detail=detail)
