"""The paper's two tables, and the tests and Bayes factors that go with the first."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from strauss_scr.model.choices import MODELS, Model
from strauss_scr.report.labels import MODEL_NAMES, PARAMETER_NAMES
from strauss_scr.report.typeset import PrintedTable, significant, with_spread, write_table
from strauss_scr.studies.accuracy import (
    MEASURES,
    THRESHOLDS,
    averages,
    convergence_note,
    errors,
    evidence_rates,
    paired_tests,
)

if TYPE_CHECKING:
    from strauss_scr.sampler.draws.result import Fit

MEASURE_NAMES = {
    "mse": "MSE",
    "posterior_mse": "Posterior MSE",
    "bias": "Bias",
    "width90": "Width90",
    "cover90": "Cover90",
}
VOLE_PARAMETERS = ("n", "rho", "lambda", "b", "a", "pi1", "pi2")


def write_simulation_tables(replicates: pd.DataFrame, folder: str | Path) -> None:
    for make in (table1, wilcoxon, bayes_factors):
        write_table(make(replicates), Path(folder, make.__name__))


def write_vole_table(fits: Mapping[Model, "Fit"], folder: str | Path) -> None:
    write_table(table2(fits), Path(folder, "table2"))


def table1(replicates: pd.DataFrame) -> PrintedTable:
    terms = errors(_in_order(replicates)).rename(columns={"a_mean": "mean_a"})
    numbers = averages(terms, ["model", "a"], [*MEASURES, "mean_a"])
    text = pd.DataFrame({"Model": numbers.model.map(MODEL_NAMES), "a": _strengths(numbers)})
    for measure, name in MEASURE_NAMES.items():
        text[name] = with_spread(numbers[measure], numbers[f"{measure}_se"])
    caption = (
        f"Estimates of a population of {replicates.true_n.iloc[0]} from "
        f"{numbers.replicates.min()} simulated data sets for each a, with Monte Carlo standard "
        "errors in brackets. MSE is the mean squared error of the posterior mean; posterior MSE "
        "adds the posterior variance. Width90 and Cover90 are those of 90% intervals."
    )
    return PrintedTable(numbers, text, caption + convergence_note(replicates))


def wilcoxon(replicates: pd.DataFrame) -> PrintedTable:
    numbers = paired_tests(_in_order(replicates))
    text = {
        "Measure": numbers.measure.map(MEASURE_NAMES),
        "a": _strengths(numbers),
        "Strauss less independence": with_spread(numbers.difference, numbers.difference_se),
        "Strauss better": numbers.strauss_better.map("{:.0%}".format),
        "p": [significant(p, 2) for p in numbers.p_value],
    }
    caption = (
        "The mean difference between the models' errors on the same data (standard error), the "
        "share of data sets in which the Strauss model's is smaller, and the paired Wilcoxon test. "
        "The test uses ranks, so it need not point the same way as the mean."
    )
    return PrintedTable(numbers, pd.DataFrame(text), caption)


def bayes_factors(replicates: pd.DataFrame) -> PrintedTable:
    numbers = evidence_rates(_in_order(replicates), ["a"])
    text = pd.DataFrame({"True a": _strengths(numbers)})
    text["Median"] = numbers.median_bayes_factor.map(significant)
    for k in THRESHOLDS:
        text[f"Share above {k}"] = with_spread(numbers[f"above_{k}"], numbers[f"above_{k}_se"], 3)
    caption = (
        f"The Bayes factor against a = 0 in {numbers.replicates.min()} simulated data sets for "
        "each a, and how often it passes each threshold (standard error)."
    )
    return PrintedTable(numbers, text, caption)


def table2(fits: Mapping[Model, "Fit"]) -> PrintedTable:
    rows = [
        (model, name, draws.values.mean(), draws.values.std(ddof=1))
        for model in MODELS
        for name in VOLE_PARAMETERS
        if (draws := fits[model].posterior.get(name)) is not None
    ]
    numbers = pd.DataFrame(rows, columns=["model", "parameter", "mean", "sd"])
    names = numbers.parameter.unique()
    text = pd.DataFrame({"Parameter": [PARAMETER_NAMES[name] for name in names]})
    for model, estimates in numbers.groupby("model", sort=False):
        column = estimates.set_index("parameter").reindex(names)
        text[MODEL_NAMES[model]] = with_spread(column["mean"], column["sd"])
    caption = "Adult female field voles: posterior means, with standard deviations in brackets."
    if not all(fit.converged for fit in fits.values()):
        caption += " The chains did not converge."
    return PrintedTable(numbers, text, caption)


def _in_order(replicates: pd.DataFrame) -> pd.DataFrame:
    """Rows in one order, Strauss first, so that no sum depends on how shards were cut."""
    ordered = replicates.sort_values(
        ["true_a", "model", "replicate"], ascending=[True, False, True]
    )
    return ordered.assign(a=ordered.true_a)


def _strengths(numbers: pd.DataFrame) -> pd.Series:
    return numbers.a.map("{:g}".format)


LOOK_NAMES = {
    "paper": "The paper's",
    "occupied": "Occupied traps",
    "varying": "Occupied traps, and detection that varies",
}


def second_look(looks: pd.DataFrame) -> PrintedTable:
    """Tabulate the rows of `second_look.summary_rows`, each with its `look`."""
    text = {"Model": looks.look.map(LOOK_NAMES)}
    for name, decimals in {"n": 0, "a": 2, "b": 1, "sharing": 2}.items():
        text[name] = with_spread(looks[name], looks[f"{name}_sd"], decimals)
    text["Bayes factor"] = [significant(factor, 2) for factor in looks.bayes_factor]
    text |= {"Verdict": looks.verdict, "Checks failed": looks.failed}
    caption = "The female voles under the Strauss model: posterior means (and SDs)."
    return PrintedTable(looks, pd.DataFrame(text), caption + convergence_note(looks))
