"""The occasion and the primary period. Occasions are counted afresh in each period."""

import numpy as np

from strauss_scr.model.formulas.terms.term import Term
from strauss_scr.survey.trapping import Survey


def _elapsed(survey: Survey) -> np.ndarray:
    return np.concatenate([np.arange(count, dtype=float) for count in survey.occasions])[:, None]


TERMS = {
    "t": Term("occasion", lambda survey: (_elapsed(survey).astype(int) + 1).astype(str)),
    "T": Term("occasion", _elapsed, "with each further occasion", centred=False),
    "period": Term("occasion", lambda survey: (survey.period_of[:, None] + 1).astype(str)),
}
