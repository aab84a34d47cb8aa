"""The paper's three figures."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import pandas as pd
import shapely
from matplotlib.figure import Figure

from strauss_scr.model.choices import MODELS, Model
from strauss_scr.report.labels import MODEL_NAMES
from strauss_scr.report.plots import posterior
from strauss_scr.report.plots.ground import draw_domain
from strauss_scr.report.plots.style import COLOURS, INK, PAGE_WIDTH, new_figure, styled
from strauss_scr.studies.accuracy import errors
from strauss_scr.summaries.interaction import interaction_grid
from strauss_scr.survey.trapping import Domain, Survey

if TYPE_CHECKING:
    from strauss_scr.sampler.draws.result import Fit

ERROR_NAMES = {"mse": "Of the\nposterior mean", "posterior_mse": "Averaged over\nthe posterior"}
BOXES = {"linecolor": INK, "linewidth": 0.8, "fliersize": 2, "saturation": 1, "width": 0.6}


@styled
def figure1(design: Survey, domain: Domain) -> Figure:
    """The domain and the traps, in metres from the domain's centre."""
    centre = shapely.get_coordinates(domain.centroid)
    figure, axes = new_figure(size=(3.5, 4.5))
    draw_domain(axes, shapely.transform(domain, lambda points: points - centre))
    axes.plot(*(design.traps - centre).T, "o", color=INK, markersize=2.5)
    axes.set(xlabel="Metres east of the centre", ylabel="Metres north of the centre")
    return figure


@styled
def figure2(replicates: pd.DataFrame) -> Figure:
    """Squared errors of n, a panel per true a; then the posterior means of a."""
    import seaborn  # slow to import, and the other figures do without it

    terms = errors(replicates).melt(["true_a", "model"], list(ERROR_NAMES), var_name="measure")
    terms = terms.assign(measure=terms.measure.map(ERROR_NAMES), model=terms.model.map(MODEL_NAMES))
    palette = {MODEL_NAMES[model]: COLOURS[model] for model in MODELS}
    designs = terms.groupby("true_a")
    rows = designs.ngroups // 2 + 1
    figure, grid = new_figure(rows, 2, (PAGE_WIDTH, 3 * rows))
    panels = list(grid.flat)
    for axes, (a, group) in zip(panels, designs, strict=False):
        hue = {"hue": "model", "hue_order": list(palette), "palette": palette, "gap": 0.15}
        seaborn.boxplot(
            group, x="measure", y="value", ax=axes, legend=axes is panels[0], **hue, **BOXES
        )
        axes.set(title=f"True a = {a:g}", xlabel="", ylabel="Squared error of n")
        axes.set_ylim(0, 1.15 * terms.value.max())
    seaborn.move_legend(panels[0], "upper center", title=None, ncols=2, borderaxespad=0)
    for axes in panels[designs.ngroups : -1]:
        axes.remove()

    strauss = replicates[replicates.model == "strauss"].sort_values("true_a")
    labels = strauss.true_a.map("{:g}".format)
    seaborn.boxplot(x=labels, y=strauss.a_mean, color=COLOURS["strauss"], ax=panels[-1], **BOXES)
    panels[-1].plot(strauss.true_a.unique(), "D", color="white", mec=INK, zorder=5)
    panels[-1].set(title="Strauss model", xlabel="True a (diamonds)", ylabel="Posterior mean of a")
    return figure


@styled
def figure3(fits: Mapping[Model, "Fit"]) -> Figure:
    """The posteriors of n, of n given (a, b), of a, and of (a, b)."""
    nodes = interaction_grid(fits["strauss"])
    figure, panels = new_figure(2, 2, (PAGE_WIDTH, 5.8))
    posterior.draw_population(panels[0, 0], fits)
    posterior.draw_conditional_mean(panels[0, 1], nodes)
    posterior.draw_strength(panels[1, 0], nodes)
    posterior.draw_joint(panels[1, 1], nodes)
    for axes, letter in zip(panels.flat, "ABCD", strict=True):
        axes.set_title(letter, fontweight="bold")
    return figure
