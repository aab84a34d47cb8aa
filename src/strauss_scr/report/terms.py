"""What the survey says of `estimate`'s optional terms, and what the answer leans on."""

from typing import Any

import pandas as pd

from strauss_scr.fitting.estimation.parts import AVOIDING, PARTS
from strauss_scr.fitting.estimation.support import WITHOUT
from strauss_scr.fitting.results import Analysis
from strauss_scr.model.optional import RULED_OUT, SHOWN
from strauss_scr.report.headline import answer_rows, units_of
from strauss_scr.summaries.evidence import WITHHELD
from strauss_scr.summaries.sensitivity import Number, under_other_priors

NAMED = {part.name: part for part in PARTS}
LEANS = 0.1  # the change in the median of n that is worth a sentence
SHOWS, CANNOT_TELL, AGAINST = "shows it", "cannot tell", "speaks against it"
VERDICTS = {"against": AGAINST, "inconclusive": CANNOT_TELL, WITHHELD: CANNOT_TELL}
PRIORS = {
    "n": "the number of animals",
    "rho": "the detection scale",
    "lambda": "the rate of capture",
    "linked": "each term for animals' capture",
}


def explained(analysis: Analysis) -> pd.DataFrame:
    """Add each term's meaning, the survey's finding, and a sentence if the answer leans on it."""
    assert analysis.terms is not None
    rows = analysis.terms.to_dict("records")
    return analysis.terms.assign(
        meaning=[NAMED[row["term"]].words for row in rows],
        finding=[_finding(analysis, row) for row in rows],
        sentence=[
            _leaning(analysis, f"Without {NAMED[row['term']].noun}", *(row[k] for k in WITHOUT))
            for row in rows
        ],
    )


def other_priors(analysis: Analysis) -> pd.DataFrame:
    """Tabulate n under other priors, with a sentence on each that the answer leans on."""
    table = under_other_priors(analysis.lead)
    of = [PRIORS.get(name) or f"the size of {_noun(analysis, name)}" for name in table.parameter]
    sentences = [
        _leaning(analysis, f"If the prior of {own} were {row.prior}", *row[3:])
        for own, row in zip(of, table.itertuples(), strict=True)
    ]
    return table.assign(meaning=of, sentence=sentences)


def leanings(analysis: Analysis) -> list[str]:
    """Say what the answer would be without each term, or under each prior, that it leans on."""
    priors = other_priors(analysis).sentence if analysis.lead.estimated else []
    return list(filter(None, [*explained(analysis).sentence, *priors]))


def counted(analysis: Analysis) -> str:
    """Say what the posterior's n counts."""
    if analysis.lead.dynamics:
        return "animals alive in any period"
    return "animals" + (" in all the populations" if analysis.lead.parts else "")


def _noun(analysis: Analysis, parameter: str) -> str:
    term = analysis.lead.design.optional_term(parameter)
    assert term
    return NAMED[term.name].noun


def _finding(analysis: Analysis, row: dict[str, Any]) -> str:
    if row["term"] == AVOIDING.name and (verdict := analysis.evidence["verdict"]):
        return VERDICTS.get(verdict, f"gives {verdict} evidence")
    if row["support"] >= SHOWN:
        return SHOWS
    return AGAINST if row["support"] <= RULED_OUT else CANNOT_TELL


def _leaning(analysis: Analysis, condition: str, *values: float) -> str:
    other, rows = Number(*values), answer_rows(analysis)
    own = rows.q50["n"]
    if not abs(other.median - own) > max(LEANS * own, 2 * other.error):
        return ""
    sentence = (
        f"{condition}, there would be about {other.median:,.0f} {counted(analysis)} "
        f"({other.q025:,.0f} to {other.q975:,.0f}) in place of {own:,.0f}"
    )
    if analysis.lead.dynamics:
        return sentence + "."
    units, density = units_of(analysis), other.median * rows["mean"]["density"] / rows["mean"]["n"]
    return f"{sentence}, which is {units.density(density)} {units.per}."
