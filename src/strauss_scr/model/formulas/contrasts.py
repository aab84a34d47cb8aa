"""The columns of a formula's design matrix. They span what those of R's `model.matrix` span."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray

from strauss_scr.model.formulas.design import Coding, Effect
from strauss_scr.model.formulas.parsing import Factor, Formula

Codings = Mapping[Factor, Sequence[Coding]]  # one for each level of a category, or one for a number
Column = tuple[Coding, ...]  # the product of these


def count_columns(formula: Formula, codings: Codings) -> int:
    return sum(math.prod(map(len, term)) for term in _coded_terms(formula, codings))


def effects_of(formula: Formula, codings: Codings) -> list[Effect]:
    """List R's columns, less those that repeat others, with numbers centred where that is free."""
    terms = [list(product(*term)) for term in _coded_terms(formula, codings)]
    span = _Span(codings, rows=2 * sum(map(len, terms)) + 20)
    # From the back, so that the column left out is that of the first levels, as in a main effect.
    terms = [[c for c in term[::-1] if span.extend(_centred(c, ()))][::-1] for term in terms]
    effects = []
    for term in filter(None, terms):
        centred: list[Factor] = []
        for factor in (coding.factor for coding in term[0] if coding.centre):
            if all(span.holds(_centred(column, [*centred, factor])) for column in term):
                centred.append(factor)
        effects += [Effect(formula.parameter, _centred(column, centred)) for column in term]
    return effects


def _coded_terms(formula: Formula, codings: Codings) -> Iterator[list[Sequence[Coding]]]:
    """Leave out a category's first level if an earlier term holds the rest of its term."""
    earlier: list[set[Factor]] = [set()]
    for term in formula.terms:
        has_margin = [any(set(term) - {factor} <= other for other in earlier) for factor in term]
        yield [
            codings[factor][1:] if margin and len(codings[factor]) > 1 else codings[factor]
            for factor, margin in zip(term, has_margin, strict=True)
        ]
        earlier.append(set(term))


def _centred(column: Column, factors: Collection[Factor]) -> Column:
    """Measure all other numbers from 0, but for those that the user centred with scale()."""
    return tuple(
        coding
        if coding.factor in factors or coding.factor.function == "scale"
        else coding._replace(centre=0.0, mean=coding.centre)
        for coding in column
    )


class _Span:
    """The functions of the variables that some columns can make, whatever the data.

    Columns are polynomials in the variables' codings, so their values at a few arbitrary points
    show which of them depend on others.
    """

    def __init__(self, codings: Codings, rows: int) -> None:
        rng = np.random.default_rng(0)
        self._values: dict[tuple[Factor, str | None], NDArray] = {}
        for factor, own in codings.items():
            values = rng.normal(size=(len(own), rows))
            if len(own) > 1:
                values += 1 / len(own) - values.mean(axis=0)  # the levels' indicators sum to 1
            self._values |= {(factor, c.level): x for c, x in zip(own, values, strict=True)}
        self._basis = np.full((1, rows), rows**-0.5)  # the intercept

    def holds(self, column: Column) -> bool:
        return bool(np.linalg.norm(self._residual(column)) < 1e-7)

    def extend(self, column: Column) -> bool:
        """Add a column unless the others already make it, and say whether it was added."""
        if self.holds(column):
            return False
        residual = self._residual(column)
        self._basis = np.vstack([self._basis, residual / np.linalg.norm(residual)])
        return True

    def _residual(self, column: Column) -> NDArray[np.float64]:
        # Only whether a number is shifted matters here, and not by how much.
        values = np.prod([self._values[c.factor, c.level] - bool(c.centre) for c in column], axis=0)
        values /= np.linalg.norm(values)
        return values - self._basis @ values @ self._basis
