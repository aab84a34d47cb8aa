"""The tables of the third look at the voles, and of the power to detect an effect of neighbours."""

import pandas as pd

from strauss_scr.report.typeset import PrintedTable, significant
from strauss_scr.studies.accuracy import convergence_note
from strauss_scr.studies.paper.design import NEIGHBOUR_RANGE

QUANTITIES = {
    "n:period=1": "Females in the first period",
    "n:period=4": "Females in the last period",
    "survival": "Survival for 30 days, with no neighbour",
    "recruitment": "Recruits for each female in 30 days",
    "dispersal": "Dispersal in 30 days along one axis (m), with no neighbour",
    "survival:neighbours": "Factor on the odds of survival, for each neighbour",
    "dispersal:neighbours": "Factor on dispersal, for each neighbour",
    "a": "Strength of avoidance, a",
}


def third_look_table(rows: pd.DataFrame) -> PrintedTable:
    text = {"Quantity": rows.parameter.map(QUANTITIES), "Median": rows.q50.map(significant)}
    text["95% interval"] = rows.q025.map(significant) + " to " + rows.q975.map(significant)
    text["Effective draws"] = rows.ess.map("{:.0f}".format)
    caption = f"The female voles as an open population, with avoidance over {NEIGHBOUR_RANGE:g} m."
    return PrintedTable(rows, pd.DataFrame(text), caption + convergence_note(rows[:1]))


def power_table(rows: pd.DataFrame) -> PrintedTable:
    rows = rows.assign(power=(rows.q975 < 1) | (rows.q025 > 1))
    groups = rows.groupby("odds_ratio", sort=False)
    numbers = groups.agg(
        replicates=("power", "size"), power=("power", "mean"), median=("q50", "median")
    )
    numbers = numbers.reset_index()
    text = {
        "True odds ratio": numbers.odds_ratio.map("{:g}".format),
        "Median estimate": numbers["median"].map("{:.2f}".format),
        "Surveys that show an effect": [
            f"{power * count:.0f} of {count}"
            for power, count in zip(numbers.power, numbers.replicates, strict=True)
        ],
    }
    caption = (
        "Simulated surveys like that of the voles. The odds ratio is that of survival, for each "
        f"neighbour within {NEIGHBOUR_RANGE:g} m. A survey shows an effect if its 95% interval "
        "leaves out 1."
    )
    return PrintedTable(numbers, pd.DataFrame(text), caption + convergence_note(rows))
