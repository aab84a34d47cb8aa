"""Behavioural responses to capture. They start afresh in each primary period."""

import numpy as np

from strauss_scr.model.formulas.terms.term import FormulaTerm


def _ever(before: np.ndarray, caught: np.ndarray) -> np.ndarray:
    return before | caught


def _last(before: np.ndarray, caught: np.ndarray) -> np.ndarray:
    return caught


TERMS = {
    "b": FormulaTerm("response", words="once an animal has been caught", recall=_ever),
    "B": FormulaTerm("response", words="on the occasion after a capture", recall=_last),
    "bk": FormulaTerm(
        "response", words="at a trap that has caught the animal", recall=_ever, local=True
    ),
    "Bk": FormulaTerm(
        "response", words="at the trap that caught the animal last time", recall=_last, local=True
    ),
}
