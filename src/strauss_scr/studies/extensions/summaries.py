"""A study's table and figure."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from strauss_scr.report.labels import PARAMETER_NAMES
from strauss_scr.report.plots.style import GREY, INK, PAGE_WIDTH, PALETTE, new_figure, styled
from strauss_scr.report.typeset import PrintedTable, significant, with_spread
from strauss_scr.studies.accuracy import averages, errors

GROUPS = ["scenario", "fitting", "parameter"]
NAMES = PARAMETER_NAMES | {"beta": "Habitat effect, beta"}
HATCHES = ("", "////", "....")


def study_table(replicates: pd.DataFrame) -> PrintedTable:
    rows = errors(replicates, "value")
    same_data = rows.groupby(["scenario", "replicate", "parameter"])
    rows["shift"] = rows.value_mean - same_data.value_mean.transform("first")
    rows["cost"] = 1000 * rows.cpu_seconds / rows.ess
    numbers = averages(rows, GROUPS, ["true_value", "bias", "shift", "width90", "cover90", "cost"])
    text = {
        "Truth": numbers.scenario,
        "Fit": numbers.fitting,
        "Parameter": numbers.parameter,
        "True value": numbers.true_value.map("{:.3g}".format),
        "Bias": with_spread(numbers.bias, numbers.bias_se),
        "Shift": with_spread(numbers["shift"], numbers.shift_se),
        "Width": numbers.width90.map(significant),
        "Coverage": with_spread(numbers.cover90, numbers.cover90_se),
        "Cost": [significant(cost, 2) for cost in numbers.cost],
    }
    caption = (
        f"Means over {numbers.replicates.min()} data sets, with Monte Carlo errors in brackets. "
        "Shift is the posterior mean less that of the first fit to the same data that has the "
        "parameter. Width and coverage are those of 90% intervals. Cost is CPU seconds for 1,000 "
        "effective draws, with warm-up but without the table of constants."
    )
    return PrintedTable(numbers, pd.DataFrame(text), caption)


@styled
def study_figure(replicates: pd.DataFrame) -> Figure:
    """The errors of the posterior means: a panel for each parameter, a box for each fit."""
    rows = errors(replicates, "value")
    styles: dict[str, dict] = {
        fitting: {"facecolor": colour, "hatch": hatch, "edgecolor": INK, "linewidth": 0.6}
        for fitting, colour, hatch in zip(rows.fitting.unique(), PALETTE, HATCHES, strict=False)
    }
    by_parameter = rows.groupby("parameter", sort=False)
    figure, panels = new_figure(1, len(by_parameter), (PAGE_WIDTH, 3.2))
    for axes, (parameter, own) in zip(panels, by_parameter, strict=True):
        _draw_boxes(axes, own, styles)
        axes.set(title=NAMES[str(parameter)], xlabel="True model")
    panels[0].set_ylabel("Posterior mean less the true value")
    keys = [Patch(label=fitting, **style) for fitting, style in styles.items()]
    figure.legend(handles=keys, loc="outside upper center", ncols=len(keys), title="Fit")
    return figure


def _draw_boxes(axes: Axes, rows: pd.DataFrame, styles: dict[str, dict]) -> None:
    scenarios = list(rows.scenario.unique())
    offsets = dict(zip(styles, np.linspace(-0.27, 0.27, len(styles)), strict=True))
    axes.axhline(0, color=GREY, lw=0.8)
    for (scenario, fitting), own in rows.groupby(["scenario", "fitting"]):
        axes.boxplot(
            own.bias,
            positions=[scenarios.index(scenario) + offsets[fitting]],
            widths=0.22,
            patch_artist=True,
            boxprops=styles[fitting],
            medianprops={"color": INK, "linewidth": 1.5},
            flierprops={"markersize": 2},
            manage_ticks=False,
        )
    axes.set_xticks(range(len(scenarios)), scenarios)
    axes.set_xlim(-0.5, len(scenarios) - 0.5)
