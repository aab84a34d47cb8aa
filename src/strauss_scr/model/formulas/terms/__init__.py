"""The names that a formula can use. A new one is a file here, and a line in TERMS."""

from collections.abc import Sequence

from strauss_scr.model.formulas.terms import covariates, mixture, responses, time
from strauss_scr.model.formulas.terms.individual import HIDDEN
from strauss_scr.model.formulas.terms.term import FormulaTerm, Over
from strauss_scr.survey.trapping import Survey

TERMS: dict[str, FormulaTerm] = {
    **responses.TERMS,
    **time.TERMS,
    **mixture.TERMS,
}


def term_for(name: str, over: Over) -> FormulaTerm:
    return (TERMS | HIDDEN).get(name) or covariates.term(name, over)


def find_term(name: str, surveys: Sequence[Survey]) -> FormulaTerm | None:
    return (TERMS | HIDDEN).get(name) or covariates.find(name, surveys)
