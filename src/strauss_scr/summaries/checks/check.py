"""What a model check is, and how its remedy is typed."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from strauss_scr.model.formulas.parsing import parse_formulas
from strauss_scr.model.formulas.terms.term import Over
from strauss_scr.model.specification import Specification
from strauss_scr.summaries.predictive import Tallies
from strauss_scr.survey.names import quoted


class Remedy(NamedTuple):
    """A term to add to a parameter's formula, or other options, for a model that lacks them."""

    parameter: str = ""
    term: str = ""
    options: str = ""
    lacks: Callable[[Specification], bool] = lambda spec: True

    def is_new_to(self, spec: Specification) -> bool:
        return self.term not in spec.design.used_by(self.parameter) and self.lacks(spec)


class Misfit(NamedTuple):
    """What it means when a survey's statistic is too high, or too low."""

    words: str
    remedies: tuple[Remedy, ...]  # the first that is new to the model is offered
    fakes_avoidance: bool = False  # docs/validation.md has the study that decides this

    def remedy(self, spec: Specification) -> Remedy | None:
        return next((remedy for remedy in self.remedies if remedy.is_new_to(spec)), None)


class Check(NamedTuple):
    title: str
    statistic: str
    measure: Callable[
        [Sequence[Tallies]], NDArray[np.float64]
    ]  # of each survey; NaN if it has none
    high: Misfit
    low: Misfit
    always: bool = False  # whether it stands even if the replicates all agree
    # Effects of this kind are fitted to the statistic's own counts, so a low value is no misfit.
    absorbed_by: Over | None = None


def each(statistic: Callable[[Tallies], float]) -> Callable[[Sequence[Tallies]], NDArray]:
    return lambda surveys: np.array([statistic(tallies) for tallies in surveys], dtype=float)


def unevenness(counts: Sequence[NDArray]) -> NDArray[np.float64]:
    """Freeman and Tukey's distance from each survey's counts to the mean shares of them all.

    The real survey joins in that mean, so that it stands no further from it than a replicate.
    """
    table = np.array(counts, dtype=float)
    expected = np.outer(table.sum(axis=1), table.sum(axis=0) / max(table.sum(), 1))
    return ((np.sqrt(table) - np.sqrt(expected)) ** 2).sum(axis=1).round(9)


def typed(remedies: Iterable[Remedy], spec: Specification) -> str:
    """Write remedies as command-line options.

    The options. A formula holds the model's own terms too, and takes the old one's place.
    """
    own, words = parse_formulas(spec.design.formulas), []
    terms: dict[str, list[str]] = {}
    for remedy in dict.fromkeys(remedies):
        if remedy.term:
            before = (
                own[remedy.parameter].text.partition("~")[2].strip()
                if remedy.parameter in own
                else ""
            )
            terms.setdefault(remedy.parameter, [before] * bool(before)).append(remedy.term)
        words += [remedy.options] * bool(remedy.options)
    formulas = (f"{name} ~ {' + '.join(dict.fromkeys(found))}" for name, found in terms.items())
    return " ".join([*dict.fromkeys(words), *(f"--formula {quoted(text)}" for text in formulas)])


SINGLE_CATCH = Remedy(
    options="--detector single", lacks=lambda spec: spec.kind.form in ("logit", "hazard")
)
POWER = Remedy(
    options="--detection exponential-power",
    lacks=lambda spec: spec.observation.detection != "exponential-power",
)
