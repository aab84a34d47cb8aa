"""Our numbers beside those of spatstat and JAGS."""

from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from strauss_scr.fitting.one_model import fit
from strauss_scr.model.priors import PAPER_PRIORS
from strauss_scr.report.typeset import PrintedTable, with_spread
from strauss_scr.sampler.draws.convergence import mcse
from strauss_scr.seeds import derive
from strauss_scr.strauss.process import mean_close_pairs
from strauss_scr.studies.paper.design import BUFFER, vole_design
from strauss_scr.studies.paper.voles import read_voles
from strauss_scr.studies.validation.jags import fit_jags
from strauss_scr.studies.validation.spatstat import spatstat_close_pairs

LIMIT = 3.5  # standard errors; one of 20 right comparisons passes it about once in 100 runs
RECTANGLE = vole_design().rectangle(BUFFER)
POLYGON = shapely.Polygon(
    [(0, 0), (120, 0), (120, 50), (60, 70), (60, 140), (0, 110)],
    holes=[[(20, 20), (50, 25), (30, 60)]],
)
CELLS = [(0.0, 5, 100), (1.0, 5, 150), (2.0, 8, 100), (3.0, 10, 150)]  # a, b, n
SWEEPS = 10  # between spatstat's patterns

Estimate = tuple[float, float]  # with its standard error


def compare_spatstat(*, draws: int, seed: int) -> PrintedTable:
    rows = {}
    for shape, domain in {"Rectangle": RECTANGLE, "Polygon with a hole": POLYGON}.items():
        for a, b, n in CELLS:
            own_seed = derive(seed, "peers", shape, a, b, n)
            ours, theirs = (
                count(domain, a=a, b=b, n=n, draws=draws, steps=SWEEPS * n, seed=own_seed)
                for count in (mean_close_pairs, spatstat_close_pairs)
            )
            rows[f"{shape}: a = {a:g}, b = {b}, n = {n}"] = (*ours, *theirs)
    return _table(rows, "spatstat", "The mean number of close pairs")


def compare_jags(voles: Path, *, draws: int, seed: int) -> PrintedTable:
    survey, seed = read_voles(voles), derive(seed, "peers", "voles")
    ours = fit(
        survey, RECTANGLE, model="independence", priors=PAPER_PRIORS, ess=4000, seed=seed, cores=1
    )
    theirs = fit_jags(
        survey,
        RECTANGLE,
        PAPER_PRIORS,
        chains=2,
        warmup=500,
        draws=draws,
        seed=seed,
        factorise=True,
    )
    rows = {
        f"{label} of {name}": (*moment(ours.posterior[name].to_numpy()), *moment(values))
        for name, values in theirs.posterior.items()
        for label, moment in {"Mean": _mean, "SD": _sd}.items()
    }
    return _table(rows, "JAGS", "The voles' posterior under the independence model")


def _mean(draws: NDArray) -> Estimate:
    return draws.mean(), mcse(draws)


def _sd(draws: NDArray) -> Estimate:
    return draws.std(), mcse((draws - draws.mean()) ** 2) / (2 * draws.std())


def _table(
    rows: dict[str, tuple[float, float, float, float]], peer: str, subject: str
) -> PrintedTable:
    columns = ["quantity", "ours", "ours_se", "theirs", "theirs_se"]
    numbers = pd.DataFrame([(name, *row) for name, row in rows.items()], columns=columns)
    numbers["z"] = (numbers.ours - numbers.theirs) / np.hypot(numbers.ours_se, numbers.theirs_se)
    numbers["agrees"] = numbers.z.abs() < LIMIT
    text = {
        "Quantity": numbers.quantity,
        "strauss-scr": with_spread(numbers.ours, numbers.ours_se, 4),
        peer: with_spread(numbers.theirs, numbers.theirs_se, 4),
        "z": numbers.z.map("{:.1f}".format),
    }
    caption = f"{subject}. Monte Carlo errors are in brackets; z is the gap over its error."
    return PrintedTable(numbers, pd.DataFrame(text), caption)
