"""The table of an estimate's optional terms: the support for each, and n without it."""

import math
from collections.abc import Callable, Sequence

import pandas as pd

from strauss_scr.fitting.estimation.parts import ModelPart
from strauss_scr.model.optional import SHOWN
from strauss_scr.parallel import Progress
from strauss_scr.sampler.draws.convergence import mcse
from strauss_scr.sampler.draws.result import Fit
from strauss_scr.summaries.evidence import bayes_factor
from strauss_scr.summaries.sensitivity import Number, effective_draws, number_given

# The median and interval of n without the term, and the Monte Carlo error of that median.
WITHOUT = ["n_without", "q025_without", "q975_without", "error_without"]
FEWEST_EFFECTIVE = 15  # draws without a term, below which it is left out of a short run instead


def terms_table(
    fit: Fit,
    parts: Sequence[ModelPart],
    without: Callable[[ModelPart], Fit],
    progress: Progress | None,
) -> pd.DataFrame:
    n, rows = fit.posterior["n"].values, []
    for k, (part, term) in enumerate(zip(parts, fit.design.optional, strict=True)):
        present = term.is_present(fit.posterior)
        support, error = present.mean(), mcse(present)
        if term == fit.design.avoidance and (evidence := bayes_factor(fit)):
            odds = evidence.bayes_factor * term.probability / (1 - term.probability)
            support = odds / (1 + odds)
            error = support * (1 - support) * evidence.se / evidence.bayes_factor
        if not term.is_shown(fit.posterior) or effective_draws(n, ~present) >= FEWEST_EFFECTIVE:
            number = number_given(n, ~present)
        elif fit.converged:
            number = number_given(without(part).posterior["n"].values)
        else:  # the time is spent, and a shorter run would say even less
            number = Number(*[math.nan] * len(WITHOUT))
        if progress:
            progress("What each term changes", (k + 1) / len(parts))
        rows.append((term.name, support, support >= SHOWN, *number, term.probability, error))
    columns = ["term", "support", "included", *WITHOUT, "prior", "error_support"]
    return pd.DataFrame(rows, columns=columns).astype({"included": bool})
