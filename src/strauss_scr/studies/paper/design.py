"""The paper's design, with the values that it leaves unstated filled in."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from strauss_scr.model.choices import Model
from strauss_scr.model.detection import Observation
from strauss_scr.model.parameters import Parameters
from strauss_scr.model.priors import PAPER_PRIORS
from strauss_scr.studies.scenario import Scenario
from strauss_scr.survey.trap_grid import trap_grid
from strauss_scr.survey.trapping import Survey

if TYPE_CHECKING:
    import pandas as pd

    from strauss_scr.sampler.draws.result import Fit
    from strauss_scr.strauss.constants.grid import Grid

TRUTH = Parameters(n=150, rho=5.0, lambda_=0.3, b=5.0)
STRENGTHS = [0, 1, 2]
REPLICATES = 200  # its text says 100, but its Figure 2 and its standard errors say 200
BUFFER = 20.0  # metres round the traps' bounding box; unstated, but it gives Table 2
INTERVALS = (23 / 30, 23 / 30, 21 / 30)  # between the voles' periods, so that rates are for 30 days
NEIGHBOUR_RANGE = 6.0  # metres, as in Table 2. With b free, "neighbour" would have no one meaning


def vole_design(occasions: int = 8) -> Survey:
    """The vole traps. The paper gives no number of occasions; 8 gives its interval widths."""
    traps = trap_grid(columns=11, rows=18, spacing=7.0, corner=(3, 2))
    return Survey.from_arrays(traps, occasions)


def simulation_departures(
    scenarios: Sequence[Scenario], replicates: "pd.DataFrame", grid: "Grid"
) -> list[str]:
    """How a simulation study differs from the paper's, or is less precise. Empty if it is not."""
    fewest = replicates.groupby(["scenario", "model"]).size().min()
    strengths = sorted(scenario.truth.a for scenario in scenarios)
    checks = {
        f"{fewest} data sets for each a, not {REPLICATES}": fewest >= REPLICATES,
        "other true values of a": strengths == STRENGTHS,
        "chains too short to converge": replicates.converged.mean() > 0.5,
    }
    found = _failed(checks)
    for scenario in scenarios:
        found += _failed(
            {
                "other traps or occasions": _same_design(scenario.design, vole_design()),
                "other true values": replace(scenario.truth, a=0.0) == TRUTH,
            }
        )
        found += _model_departures(scenario, grid)
    return list(dict.fromkeys(found))


def vole_departures(fits: Mapping[Model, "Fit"], grid: "Grid") -> list[str]:
    """How the vole fits differ from the paper's, or are less precise. Empty if they do not."""
    found = _failed({"chains too short to converge": all(fit.converged for fit in fits.values())})
    for fit in fits.values():
        found += _model_departures(fit, grid)
    return list(dict.fromkeys(found))


def _model_departures(setting: "Scenario | Fit", grid: "Grid") -> list[str]:
    return _failed(
        {
            "another domain": setting.domain.equals(vole_design().rectangle(BUFFER)),
            "other priors": setting.priors == PAPER_PRIORS,
            "another observation model": setting.observation == Observation(),
            "a coarser table of constants": grid.draws >= 1000 and grid.strengths >= 31,
        }
    )


def _same_design(ours: Survey, theirs: Survey) -> bool:
    return (
        sorted(ours.traps.tolist()) == sorted(theirs.traps.tolist())
        and (ours.occasions, ours.detector) == (theirs.occasions, theirs.detector)
        and bool((ours.effort == 1).all())
    )


def _failed(checks: Mapping[str, bool]) -> list[str]:
    return [departure for departure, holds in checks.items() if not holds]
