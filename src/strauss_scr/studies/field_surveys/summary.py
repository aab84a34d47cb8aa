"""The study's table."""

import pandas as pd

from strauss_scr.model.formulas.random_terms import FAMILY, PATCH
from strauss_scr.report.typeset import PrintedTable
from strauss_scr.studies.accuracy import THRESHOLDS, convergence_note

SHOWN = {
    "cover95": "Coverage",
    "clumps": "Clumps",
    "above_3": "BF > 3",
    "above_10": "BF > 10",
    "against": "BF < 1/3",
}


def field_survey_table(replicates: pd.DataFrame) -> PrintedTable:
    rows, factor = replicates[["world", "command"]].copy(), replicates.bayes_factor
    rows["bias"] = replicates.headline / replicates.n - 1
    rows["cover95"] = replicates.n.between(replicates.q025, replicates.q975)
    rows["width95"] = replicates.q975 - replicates.q025
    claimed = replicates.included.fillna("").str.split()
    rows["clumps"] = [bool({PATCH, FAMILY} & set(terms)) for terms in claimed]
    outcomes = {f"above_{k}": factor > k for k in THRESHOLDS} | {"against": factor < 1 / 3}
    rows = rows.assign(**{k: x.astype(float).where(factor.notna()) for k, x in outcomes.items()})
    groups = rows.groupby(["world", "command"], sort=False)
    numbers = groups.mean().assign(bias_se=groups.bias.sem())
    numbers.insert(0, "replicates", groups.size())
    numbers = numbers.reset_index()

    text = numbers[["world", "command"]].rename(columns=str.capitalize)
    text["Bias of n"] = numbers.bias.map("{:+.1%}".format)
    text["Width"] = numbers.width95.map("{:.0f}".format)
    for column, heading in SHOWN.items():
        text[heading] = numbers[column].map("{:.1%}".format, na_action="ignore").fillna("")
    caption = (
        f"{numbers.replicates.min()} simulated surveys in each world. Coverage and width are those "
        "of the 95% interval for n. Clumps is how often the report said that there were patches "
        "or families. BF is the Bayes factor for avoidance, which is real only in "
        "the worlds with territories."
    )
    return PrintedTable(numbers, text, caption + convergence_note(replicates))
