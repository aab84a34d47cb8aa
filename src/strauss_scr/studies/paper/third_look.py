"""The female voles as an open population, with the dynamic centres that the paper proposes."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from strauss_scr.fitting.one_model import fit
from strauss_scr.model.detection import Observation
from strauss_scr.model.priors import PAPER_PRIORS
from strauss_scr.report.typeset import PrintedTable, significant
from strauss_scr.sampler.draws.result import Fit
from strauss_scr.seeds import derive
from strauss_scr.studies.accuracy import convergence_note
from strauss_scr.studies.paper.design import BUFFER
from strauss_scr.studies.paper.voles import read_all_voles
from strauss_scr.survey.populations import Population

INTERVALS = (23 / 30, 23 / 30, 21 / 30)  # so that the rates are for 30 days
RANGE = 6.0  # metres, as in Table 2. If b were free, "neighbour" would have no one meaning
FORMULAS = ("lambda ~ tod", "survival ~ neighbours", "dispersal ~ neighbours")
EFFECTS = ("survival:neighbours", "dispersal:neighbours")
SHOWN = {
    "n:period=1": "Females in the first period",
    "n:period=4": "Females in the last period",
    "survival": "Survival for 30 days, with no neighbour",
    "recruitment": "Recruits for each female in 30 days",
    "dispersal": "Dispersal in 30 days along one axis (m), with no neighbour",
    "survival:neighbours": "Factor on the odds of survival, for each neighbour",
    "dispersal:neighbours": "Factor on dispersal, for each neighbour",
    "a": "Strength of avoidance, a",
}


def look_with_dynamics(path: str | Path, *, seed: int, **sampling: Any) -> Fit:
    """Fit the voles as in the second look, but let them die, arrive and move."""
    voles = replace(read_all_voles(path), detector="single")
    survey = Population(voles, given={"sex": "F"}).members
    return fit(
        survey,
        survey.rectangle(BUFFER),
        priors=replace(PAPER_PRIORS, ranges=(RANGE,)),
        observation=Observation("exponential-power"),
        formula=FORMULAS,
        open=True,
        intervals=INTERVALS,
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


def third_look_table(rows: pd.DataFrame) -> PrintedTable:
    text = {"Quantity": rows.parameter.map(SHOWN), "Median": rows.q50.map(significant)}
    text["95% interval"] = rows.q025.map(significant) + " to " + rows.q975.map(significant)
    text["Effective draws"] = rows.ess.map("{:.0f}".format)
    caption = f"The female voles as an open population, with avoidance over {RANGE:g} m."
    return PrintedTable(rows, pd.DataFrame(text), caption + convergence_note(rows[:1]))
