"""The panels of the paper's Figure 3, for any fit."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from strauss_scr.report.labels import PARAMETER_NAMES
from strauss_scr.report.plots.style import COLOURS, INK, PALE, model_line

if TYPE_CHECKING:
    from strauss_scr.sampler.draws.result import Fit

FEWEST_DRAWS = 20  # in a cell, for its mean of n to be shown
MOST_BARS = 40


def draw_population(axes: Axes, fits: Mapping[Any, "Fit"]) -> None:
    """The posterior of n under each model."""
    draws = {model: fit.posterior["n"].values.ravel() for model, fit in fits.items()}
    low, high = min(n.min() for n in draws.values()), max(n.max() for n in draws.values())
    width = np.ceil((high - low + 1) / MOST_BARS)  # whole animals, or bars would alias
    edges = np.arange(low, high + width + 1, width) - 0.5
    for model, n in draws.items():
        heights = np.histogram(n, edges, density=True)[0]
        axes.stairs(heights, edges, fill=True, color=COLOURS[model], alpha=0.2)
        axes.stairs(heights, edges, **model_line(model))
    axes.set(xlabel=PARAMETER_NAMES["n"], ylabel="Posterior probability")
    _legend_above_bars(axes)


def draw_strength(axes: Axes, nodes: pd.DataFrame) -> None:
    """The posterior density of a, beside its prior."""
    margin = nodes.groupby("a")[["prior", "posterior"]].sum()
    width = 2 * margin.index[0]
    _draw_margin(axes, margin.index, margin / width, width)
    axes.set(xlabel=PARAMETER_NAMES["a"], ylabel="Density")


def draw_range(axes: Axes, nodes: pd.DataFrame) -> None:
    """The posterior of b, beside its prior."""
    margin = nodes.groupby("b")[["prior", "posterior"]].sum()
    _draw_margin(axes, np.arange(len(margin)), margin, 0.8)
    widest = max(map(len, _range_ticks(margin.index, most=len(margin))[1]))
    axes.set_xticks(*_range_ticks(margin.index, most=10 if widest < 4 else 6))
    axes.set(xlabel=PARAMETER_NAMES["b"], ylabel="Probability")


def draw_joint(axes: Axes, nodes: pd.DataFrame) -> None:
    """The posterior of a and b together."""
    _draw_nodes(axes, nodes, "posterior", "Posterior probability", "Blues")


def draw_conditional_mean(axes: Axes, nodes: pd.DataFrame) -> None:
    """The mean of n given a and b; grey where the chain seldom went."""
    shown = nodes.assign(mean_n=nodes.mean_n.where(nodes.draws >= FEWEST_DRAWS))
    axes.set_facecolor(PALE)
    _draw_nodes(axes, shown, "mean_n", "Mean of n given a and b", "viridis")


def _draw_margin(axes: Axes, places: np.ndarray, margin: pd.DataFrame, width: float) -> None:
    colour = COLOURS["strauss"]
    axes.bar(places, margin.posterior, width, color=colour, ec="white", lw=0.4, label="Posterior")
    axes.plot(places, margin.prior, color=INK, ls="dotted", drawstyle="steps-mid", label="Prior")
    _legend_above_bars(axes)


def _legend_above_bars(axes: Axes) -> None:
    axes.set_ylim(0, 1.15 * axes.get_ylim()[1])
    axes.legend(loc="upper center", ncols=2, borderaxespad=0, columnspacing=1)


def _draw_nodes(axes: Axes, nodes: pd.DataFrame, value: str, label: str, colours: str) -> None:
    grid = nodes.pivot(index="b", columns="a", values=value)
    mesh = axes.pcolormesh(
        np.linspace(0, grid.columns[0] + grid.columns[-1], grid.shape[1] + 1),
        np.arange(len(grid) + 1) - 0.5,
        grid.to_numpy(),
        cmap=colours,
    )
    axes.figure.colorbar(mesh, ax=axes, label=label)
    axes.set_yticks(*_range_ticks(grid.index, most=12))
    axes.set(xlabel=PARAMETER_NAMES["a"], ylabel=PARAMETER_NAMES["b"])


def _range_ticks(ranges: pd.Index, most: int) -> tuple[range, list[str]]:
    """Label the axis of b. The ranges need not be evenly spaced, so each has a slot of its own."""
    slots = range(0, len(ranges), -(-len(ranges) // most))
    return slots, [f"{float(f'{ranges[slot]:.3g}'):g}" for slot in slots]
