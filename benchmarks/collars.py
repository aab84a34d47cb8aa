"""A million fixes of 50 animals, beside the same survey without them."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import strauss_scr as scr
from measure import Ratio, command_cost, timed
from strauss_scr.model.collars import Collaring
from strauss_scr.survey.trap_grid import trap_grid

COLLARS = Collaring(animals=50, fixes=20_000, interval=1 / 24, errors=(0.03,))
TRUTH = scr.Parameters(200, 500, 0.03, effects={"rho:sd(animal)": 0.25}, collars=COLLARS)
BUFFER = 2600


def a_million_fixes() -> Iterator[Ratio]:
    """Both fits let animals differ in rho, and stop by themselves at the default ESS."""
    cameras = trap_grid(columns=10, rows=10, spacing=800, corner=(0, 0))
    design = scr.Survey.from_arrays(cameras, 30, detector="count")
    survey = scr.simulate_survey(design, design.buffer(BUFFER), TRUTH, seed=1).survey
    _fit(scr.simulate_survey(design, design.buffer(BUFFER), _few(), seed=1).survey)  # compiles
    without, ours = (timed(lambda s=s: _fit(s))[1] for s in (replace(survey, collars=None), survey))
    detail = f"{ours:.1f} s; {without:.1f} s"
    yield Ratio("A million fixes, against the fit without them", ours / without, None, 3, detail)
    with tempfile.TemporaryDirectory() as name:
        files, folder = scr.write_survey(survey, name), Path(name)
        words = f"--detector count --model independence --buffer {BUFFER} --telemetry fixes.csv"
        cost = command_cost(["fit", *files, *words.split(), "--out", "fit"], folder)
    detail = f"{cost.seconds:.0f} s with reading and the report"
    yield Ratio("A million fixes: peak GB", cost.megabytes / 1000, at_most=1, detail=detail)


def _few() -> scr.Parameters:
    return replace(TRUTH, n=60, collars=COLLARS._replace(animals=2, fixes=100))


def _fit(survey: scr.Survey) -> scr.Fit:
    options: dict = {"model": "independence", "formula": "rho ~ (1|animal)", "cores": 1}
    return scr.fit(survey, survey.buffer(BUFFER), **options)
