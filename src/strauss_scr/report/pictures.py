"""Which pictures a report has. Each is one panel, so that a phone can stack them."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from strauss_scr.fitting.analysis import Analysis
from strauss_scr.report.findings import Findings
from strauss_scr.report.plots import curves, maps, posterior
from strauss_scr.report.plots.diagnostics import draw_trace
from strauss_scr.report.plots.style import GREY, PANEL, inline_figure, new_figure, styled
from strauss_scr.sampler.result import Fit
from strauss_scr.survey.trapping import Domain


@styled
def pictures(analysis: Analysis, findings: Findings) -> dict[str, str]:
    """Each picture by name, ready to embed."""
    survey, domain, tables = analysis.survey, analysis.domain, findings.tables
    lead = analysis.fits[findings.facts["lead"]]

    def result(draw: Callable[..., None], *data: Any, size: tuple[float, float] = PANEL) -> str:
        figure, axes = new_figure(size=size)
        draw(axes, *data)
        if findings.facts["approximate"] and draw is not maps.draw_movements:
            axes.set_title("Strauss model approximated by pseudo-likelihood", color=GREY, size=8)
        return inline_figure(figure)

    def on_map(draw: Callable[..., None], content: Any) -> str:
        return result(draw, survey, domain, content, size=_map_size(domain))

    drawn = {
        "movements": on_map(maps.draw_movements, tables["movements"]),
        "centres": on_map(maps.draw_centres, tables["centres"]),
        "population": result(posterior.draw_population, analysis.fits),
        "detection": result(curves.draw_detection, tables["detection"]),
        "pairs": result(curves.draw_pair_correlation, tables["pair-correlation"]),
        "trace_n": result(_draw_chains, lead, "n"),
    }
    for name, surface in findings.surfaces.items():
        drawn[name] = on_map(maps.draw_surface, surface)
    for check in curves.CHECK_AXES:
        drawn[check] = result(curves.draw_check, tables["check-counts"], check)
    if "presence" in tables:
        drawn["presence"] = result(curves.draw_presence, tables["presence"])
    if "interaction" in tables:
        drawn["strength"] = result(posterior.draw_strength, tables["interaction"])
        drawn["range"] = result(posterior.draw_range, tables["interaction"])
        drawn["joint"] = result(posterior.draw_joint, tables["interaction"])
        drawn["conditional"] = result(posterior.draw_conditional_mean, tables["interaction"])
        drawn["trace_a"] = result(_draw_chains, lead, "a")
    return drawn


def _draw_chains(axes: Axes, fit: Fit, name: str) -> None:
    draw_trace(axes, fit.posterior[name].values)
    axes.set(xlabel="Draw", ylabel=name)


def _map_size(domain: Domain) -> tuple[float, float]:
    west, south, east, north = domain.bounds
    return PANEL[0], float(np.clip(0.9 + 3.3 * (north - south) / (east - west), 2.4, 5.2))
