"""The occasion and the primary period. Occasions are counted afresh in each period."""

import numpy as np

from strauss_scr.model.formulas.terms.term import FormulaTerm
from strauss_scr.survey.trapping import Survey


def _elapsed(survey: Survey) -> np.ndarray:
    return np.concatenate([np.arange(count, dtype=float) for count in survey.occasions])[:, None]


def _period(survey: Survey) -> np.ndarray:
    """Number the periods. One that was cut out of an open survey keeps its number."""
    own = survey.occasion_covariates.get("period") if survey.n_periods == 1 else None
    return np.asarray(survey.period_of + 1 if own is None else own).astype(str)[:, None]


TERMS = {
    "t": FormulaTerm("occasion", lambda survey: (_elapsed(survey).astype(int) + 1).astype(str)),
    "T": FormulaTerm("occasion", _elapsed, "with each further occasion", centred=False),
    "period": FormulaTerm("occasion", _period),
}
