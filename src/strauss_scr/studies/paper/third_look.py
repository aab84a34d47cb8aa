"""The female voles as an open population, with the dynamic centres that the paper proposes."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from strauss_scr.fitting.one_model import fit
from strauss_scr.model.detection import Observation
from strauss_scr.model.priors import PAPER_PRIORS
from strauss_scr.sampler.draws.result import Fit
from strauss_scr.seeds import derive
from strauss_scr.studies.paper.design import BUFFER, INTERVALS, NEIGHBOUR_RANGE
from strauss_scr.studies.paper.voles import read_all_voles
from strauss_scr.survey.populations import Population

FORMULAS = ("lambda ~ tod", "survival ~ neighbours", "dispersal ~ neighbours")
EFFECTS = ("survival:neighbours", "dispersal:neighbours")
SHOWN = ("n:period=1", "n:period=4", "survival", "recruitment", "dispersal", *EFFECTS, "a")


def look_with_dynamics(path: str | Path, *, seed: int, **sampling: Any) -> Fit:
    """Fit the voles as in the second look, but let them die, arrive and move."""
    voles = replace(read_all_voles(path), detector="single")
    survey = Population(voles, given={"sex": "F"}).members
    return fit(
        survey,
        survey.rectangle(BUFFER),
        priors=replace(PAPER_PRIORS, ranges=(NEIGHBOUR_RANGE,)),
        observation=Observation("exponential-power"),
        formula=FORMULAS,
        open=True,
        intervals=INTERVALS,
        movement="t",  # with normal steps, neighbours would stand in for the few long moves
        monitor=list(SHOWN),
        snapshots=0,
        seed=derive(seed, "third look"),
        **sampling,
    )


def third_look_rows(result: Fit) -> pd.DataFrame:
    rows = result.summary().set_index("parameter").loc[list(SHOWN), ["q50", "q025", "q975", "ess"]]
    limits = ["q50", "q025", "q975"]
    rows.loc[list(EFFECTS), limits] = np.exp(rows.loc[list(EFFECTS), limits])
    return rows.reset_index().assign(converged=result.converged)
