"""Pictures by which to judge the chains and the table of constants."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from strauss_scr.model.choices import Model
from strauss_scr.report.labels import MODEL_NAMES, PARAMETER_NAMES
from strauss_scr.report.plots.style import GREY, PAGE_WIDTH, PALE, PALETTE, new_figure, styled
from strauss_scr.sampler.draws.convergence import autocovariances

if TYPE_CHECKING:
    from strauss_scr.sampler.draws.result import Fit
    from strauss_scr.strauss.constants.table import Constants

WATCHED = ("n", "rho", "lambda", "pi2", "a", "b")
TRACE_POINTS = 500  # per chain; more would be a smear
LAGS = 50
MARKERS = "os^D"


@styled
def traces(fits: Mapping[Model, "Fit"]) -> Figure:
    """Each chain's path, a row per parameter and a column per model."""
    return _per_parameter(fits, draw_trace, "Draw")


@styled
def autocorrelations(fits: Mapping[Model, "Fit"]) -> Figure:
    """Each chain's autocorrelation, laid out as the traces are."""
    return _per_parameter(fits, _draw_autocorrelation, "Lag (draws)")


def draw_trace(axes: Axes, chains: NDArray) -> None:
    kept = np.arange(0, chains.shape[1], -(-chains.shape[1] // TRACE_POINTS))
    axes.plot(kept, chains[:, kept].T, linewidth=0.4, alpha=0.8)


def _draw_autocorrelation(axes: Axes, chains: NDArray) -> None:
    moving = chains[np.ptp(chains, axis=1) > 0].astype(float)
    axes.axhline(0, color=GREY, linewidth=0.6)
    for lags in autocovariances(moving):
        axes.plot(lags[: LAGS + 1] / lags[0], linewidth=0.9)
    axes.set_ylim(-0.2, 1)


def _per_parameter(
    fits: Mapping[Model, "Fit"], draw: Callable[[Axes, NDArray], None], across: str
) -> Figure:
    names = [name for name in WATCHED if any(name in fit.posterior for fit in fits.values())]
    size = (PAGE_WIDTH, 0.6 + 1.15 * len(names))
    figure, panels = new_figure(len(names), len(fits), size, squeeze=False)
    for column, (model, fit) in zip(panels.T, fits.items(), strict=True):
        column[0].set_title(f"{MODEL_NAMES[model]} model")
        column[sum(name in fit.posterior for name in names) - 1].set_xlabel(across)
        for axes, name in zip(column, names, strict=True):
            if name in fit.posterior:
                draw(axes, fit.posterior[name].values)
                axes.set_ylabel(name)
            else:
                axes.remove()
    return figure


@styled
def polynomial_fits(constants: "Constants") -> Figure:
    """Simulated close-pair counts and the curves through them, at the largest n."""
    n = constants.grid.populations[-1]
    ranges = np.array(constants.grid.ranges)
    shown = ranges[np.unique(np.linspace(len(ranges) - 1, 0, len(MARKERS)).round().astype(int))]
    figure, (curves, residuals) = new_figure(1, 2, (PAGE_WIDTH, 3.2))
    residuals.axhspan(-2, 2, color=PALE)
    for b, colour, marker in zip(shown, PALETTE, MARKERS, strict=False):
        path = constants.pairs[(constants.pairs.b == b) & (constants.pairs.n == n)]
        fitted = constants.mean_pairs(path.a, b, n)
        points = {"color": colour, "marker": marker, "markersize": 3, "linestyle": "none"}
        curves.plot(path.a, fitted, color=colour, linewidth=1)
        curves.plot(path.a, path.mean_pairs, label=f"b = {b:g} m", **points)
        residuals.plot(path.a, (path.mean_pairs - fitted) / path.se.where(path.se > 0), **points)
    curves.set(title=f"Simulated and fitted, n = {n}", ylabel="Mean number of close pairs")
    curves.legend()
    residuals.set(title="Residuals", ylabel="Simulated less fitted, in standard errors")
    for axes in (curves, residuals):
        axes.set_xlabel(PARAMETER_NAMES["a"])
    return figure
