"""The reproduction on one page."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from strauss_scr.csv_files import write_csv
from strauss_scr.model.choices import Model
from strauss_scr.report.html import inline_png, write_page
from strauss_scr.sampler.draws.result import Fit
from strauss_scr.strauss.constants.table import Constants
from strauss_scr.studies.paper import claims, comparison, design, tables
from strauss_scr.studies.paper.download import ADVICE
from strauss_scr.studies.paper.open_tables import power_table, third_look_table
from strauss_scr.studies.scenario import Scenario
from strauss_scr.summaries.evidence import bayes_factor

FIGURES = ("figure1", "figure2", "polynomial_fits")
VOLE_FIGURES = ("figure3", "traces", "autocorrelations")
COLUMNS = ["section", "quantity", "paper", "ours", "tolerance", "independent", "finding", "verdict"]


def write_reproduction(
    path: str | Path,
    *,
    scenarios: Sequence[Scenario],
    replicates: pd.DataFrame,
    constants: Constants,
    voles: Mapping[Model, Fit] | None,
    figures: str | Path,
    looks: pd.DataFrame | None = None,
    missing: str = "",
    links: Mapping[str, str] | None = None,
    third_look: pd.DataFrame | None = None,
    power: pd.DataFrame | None = None,
) -> None:
    """Write the page, and comparison.csv beside it.

    `figures` is the folder of the PNG files, `looks` the second look at the voles, `missing` says
    why there are no vole fits, and `links` maps labels to other pages. A run that departs from the
    paper's design gets no verdicts. `third_look` and `power` are of open populations.
    """
    departures = design.simulation_departures(scenarios, replicates, constants.grid)
    as_printed = [measure for measure in tables.MEASURE_NAMES if measure != "mse"]
    sections = {
        "table1": _judged(comparison.compare_table1(replicates, as_printed), departures),
        "mse_as_defined": _judged(comparison.compare_table1(replicates, ["mse"]), departures),
        "simulation_text": _judged(claims.simulation_claims(replicates), departures),
    }
    case_study = None
    if voles:
        case_study = _case_study(voles, constants)
        unlike = case_study["departures"]
        sections["table2"] = _judged(comparison.compare_table2(voles), unlike)
        sections["vole_quantiles"] = _judged(comparison.compare_quantiles(voles), unlike)
        sections["vole_text"] = _judged(claims.vole_claims(voles), unlike)
    flat = [{"section": name} | row for name, rows in sections.items() for row in rows]
    write_csv(pd.DataFrame(flat, columns=COLUMNS), Path(path).with_name("comparison.csv"))
    write_page(
        "reproduction.html",
        path,
        sections=sections,
        departures=departures,
        scenario=scenarios[0],
        grid=constants.grid,
        replicates=replicates,
        table1=tables.table1(replicates),
        wilcoxon=tables.wilcoxon(replicates),
        bayes_factors=tables.bayes_factors(replicates),
        voles=case_study,
        second_look=None if looks is None else tables.second_look(looks),
        third_look=None if third_look is None else third_look_table(third_look),
        power=None if power is None else power_table(power),
        missing=missing or ADVICE,
        figures={
            name: inline_png(Path(figures, f"{name}.png").read_bytes())
            for name in FIGURES + (VOLE_FIGURES if voles else ())
        },
        standard_errors=comparison.STANDARD_ERRORS,
        links=links or {},
    )


def _case_study(fits: Mapping[Model, Fit], constants: Constants) -> dict[str, Any]:
    return {
        "departures": design.vole_departures(fits, constants.grid),
        "table2": tables.table2(fits),
        "n": {model: fit.posterior["n"].values for model, fit in fits.items()},
        "evidence": bayes_factor(fits["strauss"]),
        "summary": pd.concat(fit.summary() for fit in fits.values()),
        "warnings": dict.fromkeys(text for fit in fits.values() for text in fit.warnings),
    }


def _judged(
    rows: Iterable[comparison.Comparison | claims.Claim], departures: Sequence[str]
) -> list[dict[str, Any]]:
    return [
        row._asdict()
        | {"verdict": "not comparable" if departures else "agrees" if row.agrees else "differs"}
        for row in rows
    ]
