"""The table of the sensitivity analysis."""

import pandas as pd

from strauss_scr.report.typeset import BLANK, PrintedTable, significant, with_spread

COLUMNS = {
    "Strauss n": ("strauss", "n", 1),
    "Density": ("strauss", "density", 1),
    "a": ("strauss", "a", 2),
    "b": ("strauss", "b", 1),
    "lambda": ("strauss", "lambda", 2),
    "pi2": ("strauss", "pi2", 2),
    "Independence n": ("independence", "n", 1),
    "Independence density": ("independence", "density", 1),
}


def sensitivity_table(estimates: pd.DataFrame) -> PrintedTable:
    variants = estimates.variant.unique()

    def column(model: str, parameter: str) -> pd.DataFrame:
        chosen = estimates[(estimates.model == model) & (estimates.parameter == parameter)]
        return chosen.set_index("variant").reindex(variants)

    text = pd.DataFrame({"Variant": variants})
    for heading, (model, parameter, decimals) in COLUMNS.items():
        rows = column(model, parameter)
        text[heading] = with_spread(rows["mean"], rows["sd"], decimals)
    factors = column("strauss", "bayes_factor")["mean"]
    text.insert(5, "Bayes factor", [significant(factor, 2) for factor in factors])
    caption = (
        "The voles' posterior means (and SDs) when one choice is changed. Density is per hectare. "
        f"A dash ({BLANK}) marks what does not apply. The CSV file has Monte Carlo errors."
    )
    return PrintedTable(estimates, text, caption)
