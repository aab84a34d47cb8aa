"""Two classes of animal that nobody observed."""

import numpy as np

from strauss_scr.model.formulas.terms.term import FormulaTerm

MIXTURE = "h2"
TERMS = {
    MIXTURE: FormulaTerm("animal", lambda survey: np.full(survey.n_animals, ""), levels=("1", "2"))
}
