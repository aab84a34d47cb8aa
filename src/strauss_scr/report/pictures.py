"""Which pictures a report has. Each is one panel, so that a phone can stack them."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from strauss_scr.fitting.analysis import Analysis
from strauss_scr.report.contents import PopulationSection, ReportContents
from strauss_scr.report.html import inline_png
from strauss_scr.report.plots import curves, maps, posterior
from strauss_scr.report.plots.diagnostics import draw_trace
from strauss_scr.report.plots.panel import Panel
from strauss_scr.report.plots.style import GREY, PANEL, styled
from strauss_scr.sampler.draws.result import Fit
from strauss_scr.survey.trapping import Domain


@styled
def pictures(analysis: Analysis, contents: ReportContents) -> dict[str, dict[str, str]]:
    """Draw the figures, by population and name, ready to embed. Those of the whole are under ""."""
    tables, approximate, panel = contents.tables, contents.facts["approximate"], Panel()

    def result(draw: Callable[..., None], *data: Any, size: tuple[float, float] = PANEL) -> str:
        axes = panel.blank(size)
        draw(axes, *data)
        if approximate and draw is not maps.draw_movements:
            axes.set_title("Strauss model approximated by pseudo-likelihood", color=GREY, size=8)
        return inline_png(panel.png())

    drawn = {section.label: _of_population(section, result) for section in contents.sections}
    whole = drawn.setdefault("", {})
    whole["detection"] = result(curves.draw_detection, tables["detection"])
    whole["trace_n"] = result(_draw_chains, analysis.lead, "n")
    if "effect-curves" in tables:
        whole["effects"] = result(curves.draw_effects, tables["effect-curves"])
    if analysis.lead.parts:
        whole["densities"] = result(
            curves.draw_densities, tables["estimates"], list(analysis.lead.parts)
        )
    else:
        whole["population"] = result(posterior.draw_population, analysis.fits)
        for check in curves.CHECK_AXES:
            whole[check] = result(curves.draw_check, tables["check-counts"], check)
    sections = {section.label: section for section in contents.sections}
    for group in contents.facts["groups"].values():
        section = sections[group["population"]]
        own, nodes = drawn[section.label], section.tables["interaction"]
        own["strength"] = result(posterior.draw_strength, nodes)
        own["range"] = result(posterior.draw_range, nodes)
        own["joint"] = result(posterior.draw_joint, nodes)
        if not section.label:
            own["conditional"] = result(posterior.draw_conditional_mean, nodes)
        if "trace_a" not in whole:
            whole["trace_a"] = result(_draw_chains, section.lead, "a")
    return drawn


def _of_population(section: PopulationSection, result: Callable[..., str]) -> dict[str, str]:
    tables, domain = section.tables, section.lead.domain

    def on_map(draw: Callable[..., None], content: Any) -> str:
        return result(draw, section.survey, domain, content, size=_map_size(domain))

    drawn = {name: on_map(maps.draw_surface, surface) for name, surface in section.surfaces.items()}
    drawn["movements"] = on_map(maps.draw_movements, tables["movements"])
    drawn["pairs"] = result(curves.draw_pair_correlation, tables["pair-correlation"])
    if section.survey.n_animals:
        drawn["centres"] = on_map(maps.draw_centres, tables["centres"])
    if "presence" in tables:
        drawn["presence"] = result(curves.draw_presence, tables["presence"])
    return drawn


def _draw_chains(axes: Axes, fit: Fit, name: str) -> None:
    draw_trace(axes, fit.posterior[name].values)
    axes.set(xlabel="Draw", ylabel=name)


def _map_size(domain: Domain) -> tuple[float, float]:
    west, south, east, north = domain.bounds
    return PANEL[0], float(np.clip(0.9 + 3.3 * (north - south) / (east - west), 2.4, 5.2))
