"""Opening an estimate that was stored in format 3, as a mixture of two fits."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from strauss_scr.model.choices import ESTIMATE
from strauss_scr.model.formulas.random_terms import PATCH
from strauss_scr.sampler.draws.result import Fit
from strauss_scr.summaries.averaging import model_weights
from strauss_scr.survey.populations import Population, surveys_of
from strauss_scr.survey.sharing import single_catch_note


def stored_answer(folder: Path) -> pd.DataFrame:
    summary = pd.read_csv(folder / "summary.csv")
    return summary[summary.model == ESTIMATE]


def stored_weights(
    fits: Mapping[str, Fit],
    factor: float | None,
    terms: pd.DataFrame,
    populations: Sequence[Population],
) -> dict[str, float]:
    """Find the share that each fit had in that answer."""
    ignores_full_traps = next(iter(fits.values())).observation.sharing is None
    if not factor or (ignores_full_traps and single_catch_note(*surveys_of(populations).values())):
        return model_weights(fits, None)
    # The factor was against independent animals in patches, and the other fit may have had none.
    for support in terms.support[(terms.term == PATCH) & ~terms.included]:
        factor *= support / (1 - support)
    return model_weights(fits, factor)
