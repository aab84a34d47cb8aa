"""Posterior predictive checks. A new one is a file here, and a line in CHECKS."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from strauss_scr.model.specification import Specification
from strauss_scr.summaries.checks import (
    between_periods,
    collars,
    distances,
    per_animal,
    per_block,
    per_occasion,
    per_trap,
    same_trap,
    shared_traps,
    unnamed,
)
from strauss_scr.summaries.checks.check import Misfit, Remedy, typed
from strauss_scr.summaries.predictive import Predictions
from strauss_scr.survey.populations import Population

CHECKS = {
    "per_animal": per_animal.CHECK,
    "per_trap": per_trap.CHECK,
    "per_block": per_block.CHECK,
    "per_occasion": per_occasion.CHECK,
    "distances": distances.CHECK,
    "same_trap": same_trap.CHECK,
    "shared_traps": shared_traps.CHECK,
    "unnamed": unnamed.CHECK,
    "collars": collars.CHECK,
    "gaps": between_periods.GAPS,
    "moves": between_periods.MOVES,
    "long_moves": between_periods.LONG_MOVES,
}
FAILS, DOUBTFUL = 0.01, 0.05  # with 200 replicates, a survey fails only by passing them all
TOGETHER = "all"  # in place of a population's label
COLUMNS = ["check", "observed", "q025", "q975", "p_value", "verdict", "try"]


def model_checks(
    predictions: Mapping[str, Predictions],
    spec: Specification,
    populations: Sequence[Population] = (),
) -> pd.DataFrame:
    """Each check's statistic, the range of 95% of its replicates, and a two-sided p-value.

    Several populations are checked one by one, and together by the sum of their standard scores.
    """
    found = {
        label: {
            name: check.measure([own.observed, *own.replicated]) for name, check in CHECKS.items()
        }
        for label, own in predictions.items()
        if not (spec.dynamics and label)
    }
    if "" not in found:
        sums = {n: np.sum([_scores(own[n]) for own in found.values()], axis=0) for n in CHECKS}
        found = {TOGETHER: sums} | found
    rows = [
        [*row, label]
        for label, own in found.items()
        for name, statistics in own.items()
        if (row := _judge(name, statistics, spec, populations))
    ]
    table = pd.DataFrame(rows, columns=[*COLUMNS, "population"])
    return table[COLUMNS] if "" in found else table


def misfits(checks: pd.DataFrame) -> dict[str, Misfit]:
    """What the failures of the survey as a whole mean, by check."""
    whole = checks[checks.population == TOGETHER] if "population" in checks else checks
    failed = whole[whole.verdict == "fails"]
    return {row.check: _misfit(row.check, row.observed, row.q975) for row in failed.itertuples()}


def remedies(
    checks: pd.DataFrame,
    spec: Specification,
    faking: bool = False,
    populations: Sequence[Population] = (),
) -> str:
    """The options that answer all those failures, or only the ones that fake avoidance."""
    chosen: list[Remedy] = []
    for misfit in misfits(checks).values():
        if misfit.fakes_avoidance or not faking:
            chosen += filter(None, [misfit.remedy(spec, populations, chosen)])
    return typed(chosen, spec)


def _misfit(name: str, observed: float, upper: float) -> Misfit:
    return CHECKS[name].high if observed > upper else CHECKS[name].low


def _judge(
    name: str, statistics: NDArray, spec: Specification, populations: Sequence[Population]
) -> list | None:
    if not CHECKS[name].applies(spec):
        return None
    observed, replicated = statistics[0], statistics[1:][np.isfinite(statistics[1:])]
    # Too few traps, occasions or recaptures leave some statistics nothing to vary with.
    if not np.isfinite(observed) or len(np.unique(replicated)) < 2 - CHECKS[name].always:
        return None
    tail, absorbed = (replicated >= observed).sum(), CHECKS[name].absorbed_by
    # An open population's size is fitted in each period, and so acts as such an effect.
    if not (absorbed and (spec.dynamics or spec.design.variables(absorbed))):
        tail = min(tail, (replicated <= observed).sum())
    # A replicate without the statistic is not as extreme as the survey, but it still counts.
    p_value = min(1.0, 2 * (tail + 1) / len(statistics))
    verdict = "fails" if p_value < FAILS else "doubtful" if p_value < DOUBTFUL else "fits"
    low, high = np.quantile(replicated, [0.025, 0.975])
    remedy = _misfit(name, observed, high).remedy(spec, populations) if verdict == "fails" else None
    return [name, observed, low, high, p_value, verdict, typed([remedy], spec) if remedy else ""]


def _scores(statistics: NDArray) -> NDArray[np.float64]:
    known = statistics[np.isfinite(statistics)]
    if not np.isfinite(statistics[0]) or not np.ptp(known):
        return np.zeros(len(statistics))
    return np.nan_to_num((statistics - known.mean()) / known.std())
