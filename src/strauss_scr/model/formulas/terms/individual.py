"""Each animal's own rate or scale: a hidden score, in five equally common bands of a normal."""

import numpy as np

from strauss_scr.model.formulas.terms.term import FormulaTerm

SCORES = ("-1.478", "-0.5616", "0", "0.5616", "1.478")  # the bands' means, scaled to an SD of 1


def score_of(parameter: str) -> str:
    return f"(1|animal) in {parameter}"


_SCORE = FormulaTerm(
    "animal", lambda survey: np.full(survey.n_animals, ""), levels=SCORES, centred=False
)
HIDDEN = dict.fromkeys(map(score_of, ("lambda", "rho")), _SCORE)
