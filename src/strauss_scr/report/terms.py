"""What `estimate` put in the model and why, in sentences."""

from collections.abc import Iterator

import pandas as pd

from strauss_scr.fitting.analysis import Analysis
from strauss_scr.fitting.estimation.parts import PARTS

WORDS = {part.name: part.words for part in PARTS}


def explained(analysis: Analysis) -> pd.DataFrame:
    """Add each part's meaning, and a sentence on each that was included."""
    assert analysis.terms is not None
    table = analysis.terms.assign(meaning=analysis.terms.term.map(WORDS))
    return table.assign(sentence=list(_sentences(table)))


def _sentences(table: pd.DataFrame) -> Iterator[str]:
    for row in table.itertuples():
        if not row.included:
            yield ""
            continue
        if row.support > 0.95:
            reason = "The survey shows this clearly"
        elif row.support > 0.7:
            reason = "The survey suggests this"
        else:
            reason = "The survey cannot rule this out"
        yield (
            f"{row.meaning}. {reason}. Without it, the number would be about {row.n_without:,.0f} "
            f"({row.q025_without:,.0f} to {row.q975_without:,.0f}), in a short fit that may be out "
            f"by {max(2 * row.error_without, 1):,.0f}."
        )
