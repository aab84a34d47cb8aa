"""How near `fit --open` comes to the truth, in simulated surveys of five periods."""

import tempfile
from collections.abc import Iterable

import numpy as np
import pandas as pd
import shapely

from strauss_scr.fitting.analysis import analyse
from strauss_scr.fitting.options import FitOptions
from strauss_scr.model.formulas.parsing import VITAL
from strauss_scr.report.typeset import PrintedTable
from strauss_scr.seeds import derive
from strauss_scr.studies.accuracy import convergence_note
from strauss_scr.studies.worlds.open_world import OpenWorld, simulate_open_world
from strauss_scr.survey.writing import write_survey

WORLDS = {
    "short steps": OpenWorld(survival=0.7, dispersal=15, intervals=(1, 0.5, 1, 2)),
    "long steps": OpenWorld(survival=0.85, dispersal=60, intervals=(1, 1, 1, 1)),
}
CHANGE = "last n over first"


def fit_surveys(replicates: Iterable[int], *, seed: int) -> pd.DataFrame:
    """Make a row for each survey and quantity. The true n is of the fit's own domain."""
    tables = [
        _fit(world, derive(seed, "open accuracy", name, k)).assign(world=name, replicate=k)
        for k in replicates
        for name, world in WORLDS.items()
    ]
    return pd.concat(tables, ignore_index=True)


def _fit(world: OpenWorld, seed: int) -> pd.DataFrame:
    survey, centres = simulate_open_world(world, seed)
    given = {"open": True, "intervals": world.intervals, "seed": seed}
    options = FitOptions.model_validate(given | {"model": "independence", "multi_catch": "hazard"})
    with tempfile.TemporaryDirectory() as folder:
        fit = analyse(*write_survey(survey, folder), options, cores=1).lead
    sizes = [shapely.intersects_xy(fit.domain, *own.T).sum() for own in centres]
    truth = {f"n:period={t}": n for t, n in enumerate(sizes, 1)}
    truth |= {name: getattr(world, name) for name in VITAL}
    draws = {name: fit.posterior[name].values for name in truth}
    draws[CHANGE] = draws[f"n:period={len(sizes)}"] / draws["n:period=1"]
    truth[CHANGE] = sizes[-1] / sizes[0]
    rows = [
        (name, x.mean(), *np.quantile(x, [0.05, 0.95]), truth[name]) for name, x in draws.items()
    ]
    table = pd.DataFrame(rows, columns=["parameter", "mean", "q05", "q95", "truth"])
    return table.assign(converged=fit.converged)


def accuracy_table(rows: pd.DataFrame) -> PrintedTable:
    rows = rows.assign(
        bias=rows["mean"] - rows.truth, cover90=rows.truth.between(rows.q05, rows.q95)
    )
    groups = rows.groupby(["world", "parameter"], sort=False)
    numbers = groups[["truth", "bias", "cover90"]].mean().assign(bias_se=groups.bias.sem())
    numbers = numbers.assign(replicates=groups.size()).reset_index()
    text = {
        "World": numbers.world,
        "Quantity": numbers.parameter,
        "Mean truth": numbers.truth.map("{:.3g}".format),
        "Bias": numbers.bias.map("{:+.2g}".format),
        "As a share": (numbers.bias / numbers.truth).map("{:+.1%}".format),
        "Coverage of 90% intervals": numbers.cover90.map("{:.1%}".format),
    }
    caption = f"{numbers.replicates.min()} simulated surveys of an open population in each world."
    surveys = rows.drop_duplicates(["world", "replicate"])
    return PrintedTable(numbers, pd.DataFrame(text), caption + convergence_note(surveys))
