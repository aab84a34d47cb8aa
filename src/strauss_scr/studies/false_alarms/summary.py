"""The study's table."""

import pandas as pd

from strauss_scr.report.typeset import PrintedTable, significant
from strauss_scr.studies.accuracy import THRESHOLDS, convergence_note

SHOWN = {
    "above_3": "BF > 3",
    "above_10": "BF > 10",
    "withheld": "Withheld",
    "alarms": "BF > 3, not withheld",
    "n_cover90": "n covered",
    "lambda_cover90": "lambda covered",
}


def false_alarm_table(replicates: pd.DataFrame) -> PrintedTable:
    """The share of surveys with each outcome. The numbers also have each check's failures."""
    factor = replicates.bayes_factor
    rows = replicates.assign(**{f"above_{k}": factor > k for k in THRESHOLDS})
    rows["alarms"] = rows.above_3 & ~rows.withheld
    groups = rows.drop(columns=["replicate", "bayes_factor"]).groupby(["world", "fit"], sort=False)
    numbers = groups.mean().assign(replicates=groups.size())
    numbers["median_bayes_factor"] = factor.groupby([rows.world, rows.fit]).median()
    first = ["replicates", *SHOWN]
    numbers = numbers[[*first, *numbers.columns.drop(first)]].reset_index()

    text = numbers[["world", "fit"]].rename(columns=str.capitalize)
    text["Median BF"] = [significant(x, 2) for x in numbers.median_bayes_factor]
    for column, heading in SHOWN.items():
        text[heading] = numbers[column].map("{:.1%}".format)
    caption = (
        f"Shares of {numbers.replicates.min()} simulated surveys in each world, under the default "
        "fit and the one that suits the world. BF is the Bayes factor for avoidance, which is real "
        "only in the worlds so named. Coverage is that of 90% intervals. The true lambda is "
        "the median animal's in the hazard form, which neither the logit form nor h2 estimates."
    )
    return PrintedTable(numbers, text, caption + convergence_note(replicates))
