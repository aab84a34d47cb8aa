"""Posterior predictive checks: does the survey look like those that the fitted model makes?

Each replicate draws new centres as well as new captures. Keeping the fitted centres would let
them absorb the very unevenness, between animals or over the ground, that is being looked for.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from strauss_scr import seeds
from strauss_scr.errors import InputError
from strauss_scr.sampler.result import Fit
from strauss_scr.simulation.surveys import simulate
from strauss_scr.survey.covariates import Covariates
from strauss_scr.survey.trapping import NOT_REMOVED, Survey

REPLICATES = 200
FAILS, DOUBTFUL = 0.01, 0.05  # with 200 replicates, a survey fails only by passing them all


@dataclass(frozen=True, eq=False)
class Tallies:
    """The aspects of a survey that are checked."""

    per_animal: NDArray[np.int64]
    per_trap: NDArray[np.int64]
    per_occasion: NDArray[np.int64]
    distances: NDArray[np.float64]  # between each animal's successive captures


@dataclass(frozen=True, eq=False)
class Predictions:
    """A survey's tallies, those of its replicates, and the replicates' centres."""

    observed: Tallies
    replicated: list[Tallies]
    centres: list[NDArray[np.float64]]

    def all(self, aspect: str) -> list[NDArray]:
        """One aspect of every survey, the real one first."""
        return [getattr(tallies, aspect) for tallies in (self.observed, *self.replicated)]


def predict(survey: Survey, fit: Fit, covariates: Covariates | None = None) -> Predictions:
    """Simulate the survey again from posterior draws, with the same traps and effort."""
    spec, replicated, centres = fit.specification(survey, covariates), [], []
    for replicate, snapshot in enumerate(spread_snapshots(fit, REPLICATES)):
        seed = seeds.derive(fit.seed, "predictive", fit.model, replicate)
        simulated = simulate(survey, fit.domain, spec, fit.parameters_at(snapshot), seed)
        captures = _with_removals(simulated.survey, survey, seeds.derive(seed, "removals"))
        replicated.append(_tally(captures, survey))
        centres.append(simulated.centres)
    return Predictions(_tally(survey.captures, survey), replicated, centres)


def spread_snapshots(fit: Fit, count: int) -> list[int]:
    """`count` of a fit's snapshots, spread over all its chains; repeats if it has fewer."""
    kept = fit.centres.sizes.get("snapshot", 0)
    if not kept:
        raise InputError("The fit kept no centres. Fit again with `snapshots` above 0.")
    return [i * kept // count for i in range(count)]


def movements(captures: NDArray[np.int64]) -> NDArray[np.int64]:
    """The traps at both ends of each step from one capture of an animal to its next, (steps, 2)."""
    animal, _, trap = captures[np.lexsort(captures.T[::-1])].T
    return np.column_stack([trap[:-1], trap[1:]])[animal[:-1] == animal[1:]]


def model_checks(predictions: Predictions) -> pd.DataFrame:
    """Each check's statistic, the range of 95% of its replicates, and a two-sided p-value."""
    rows = []
    for check, statistics in _statistics(predictions):
        observed, replicated = statistics[0], statistics[1:][np.isfinite(statistics[1:])]
        # Too few traps, occasions or recaptures leave some statistics nothing to vary with.
        if not np.isfinite(observed) or len(np.unique(replicated)) < 2:
            continue
        tail = min((replicated >= observed).sum(), (replicated <= observed).sum())
        p_value = min(1.0, 2 * (tail + 1) / (len(replicated) + 1))
        verdict = "fails" if p_value < FAILS else "doubtful" if p_value < DOUBTFUL else "fits"
        rows.append((check, observed, *np.quantile(replicated, [0.025, 0.975]), p_value, verdict))
    return pd.DataFrame(rows, columns=["check", "observed", "q025", "q975", "p_value", "verdict"])


def _statistics(predictions: Predictions) -> Iterator[tuple[str, NDArray[np.float64]]]:
    def each(aspect: str, statistic: Callable[[NDArray], float]) -> NDArray[np.float64]:
        return np.array([statistic(x) if len(x) else np.nan for x in predictions.all(aspect)])

    yield "per_animal", each("per_animal", lambda counts: counts.var() / counts.mean())
    yield "per_trap", _unevenness(predictions.all("per_trap"))
    yield "per_occasion", _unevenness(predictions.all("per_occasion"))
    yield "distances", each("distances", _spread_of_moves)
    yield "same_trap", each("distances", lambda steps: (steps == 0).mean())


def _unevenness(counts: list[NDArray]) -> NDArray[np.float64]:
    """Freeman and Tukey's distance from each survey's counts to the mean shares of them all.

    The real survey joins in that mean, so that it stands no further from it than a replicate.
    """
    table = np.array(counts, dtype=float)
    expected = np.outer(table.sum(axis=1), table.sum(axis=0) / table.sum())
    return ((np.sqrt(table) - np.sqrt(expected)) ** 2).sum(axis=1).round(9)


def _spread_of_moves(steps: NDArray[np.float64]) -> float:
    """The coefficient of variation: the fit matches the mean distance, but need not its shape."""
    return float(steps.std() / steps.mean()) if steps.any() else 0.0


def _tally(captures: NDArray[np.int64], design: Survey) -> Tallies:
    animal, occasion, trap = captures.T
    ends = design.traps[movements(captures)]
    return Tallies(
        per_animal=np.bincount(animal),
        per_trap=np.bincount(trap, minlength=design.n_traps),
        per_occasion=np.bincount(occasion, minlength=design.n_occasions),
        distances=np.hypot(*(ends[:, 0] - ends[:, 1]).T),
    )


def _with_removals(simulated: Survey, real: Survey, seed: int) -> NDArray[np.int64]:
    """The simulated captures, if each occasion's catch is removed as often as the real one was."""
    rng = np.random.default_rng(seed)
    captures = simulated.captures
    for occasion in np.unique(real.removed[real.removed != NOT_REMOVED]):
        real_catch = np.unique(real.captures[real.captures[:, 1] == occasion, 0])
        catch = np.unique(captures[captures[:, 1] == occasion, 0])
        gone = catch[rng.random(len(catch)) < (real.removed == occasion).sum() / len(real_catch)]
        captures = captures[~(np.isin(captures[:, 0], gone) & (captures[:, 1] > occasion))]
    return captures
