"""How near `fit --open` comes to the truth, in simulated surveys of five periods."""

import tempfile
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from strauss_scr.fitting.analysis import analyse
from strauss_scr.fitting.options import FitOptions
from strauss_scr.model.detection import Observation
from strauss_scr.model.dynamics import Dynamics
from strauss_scr.model.formulas.parsing import VITAL
from strauss_scr.model.parameters import Parameters
from strauss_scr.model.scaled_priors import vague_priors
from strauss_scr.model.specification import Specification
from strauss_scr.report.typeset import PrintedTable
from strauss_scr.seeds import derive
from strauss_scr.simulation.dynamics import require_open_survey
from strauss_scr.studies.accuracy import convergence_note
from strauss_scr.survey.trap_grid import trap_grid
from strauss_scr.survey.trapping import Survey
from strauss_scr.survey.writing import write_survey

DESIGN = Survey.from_arrays(trap_grid(columns=8, rows=8, spacing=20, corner=(0, 0)), (4,) * 5)
BUFFER, INTERVALS = 50, (1.0, 0.5, 1.0, 2.0)
TRUTH = Parameters(n=60, rho=12, lambda_=0.3, survival=0.7, recruitment=0.3, dispersal=15)


def fit_surveys(replicates: Iterable[int], *, seed: int) -> pd.DataFrame:
    """Make a row for each survey and quantity. The fit is told the domain and the intervals."""
    spec = Specification(
        vague_priors(DESIGN), "independence", observation=Observation(multi_catch="hazard")
    )
    spec, tables = replace(spec, dynamics=Dynamics(INTERVALS)), []
    for replicate in replicates:
        own_seed = derive(seed, "open accuracy", replicate)
        world = require_open_survey(DESIGN, DESIGN.buffer(BUFFER), spec, TRUTH, own_seed)
        given = {"open": True, "intervals": INTERVALS, "buffer": BUFFER, "seed": own_seed}
        options = FitOptions.model_validate(given | {"model": spec.model, "multi_catch": "hazard"})
        with tempfile.TemporaryDirectory() as folder:
            fit = analyse(*write_survey(world.survey, folder), options, cores=1).lead
        truth = {f"n:period={t}": len(own.numbers) for t, own in enumerate(world.periods, 1)}
        truth |= {name: getattr(TRUTH, name) for name in VITAL}
        rows = fit.summary().set_index("parameter").loc[list(truth), ["mean", "q05", "q95"]]
        tables.append(rows.assign(truth=truth, replicate=replicate, converged=fit.converged))
    return pd.concat(tables).reset_index()


def accuracy_table(rows: pd.DataFrame) -> PrintedTable:
    rows = rows.assign(
        bias=rows["mean"] - rows.truth, cover90=rows.truth.between(rows.q05, rows.q95)
    )
    groups = rows.groupby("parameter", sort=False)
    numbers = groups[["truth", "bias", "cover90"]].mean().assign(bias_se=groups.bias.sem())
    numbers = numbers.assign(replicates=groups.size()).reset_index()
    text = {
        "Quantity": numbers.parameter,
        "Mean truth": numbers.truth.map("{:.3g}".format),
        "Bias": numbers.bias.map("{:+.2g}".format),
        "As a share": (numbers.bias / numbers.truth).map("{:+.1%}".format),
        "Coverage of 90% intervals": numbers.cover90.map("{:.1%}".format),
    }
    caption = f"{numbers.replicates.min()} simulated surveys of an open population."
    return PrintedTable(
        numbers, pd.DataFrame(text), caption + convergence_note(rows.drop_duplicates("replicate"))
    )
