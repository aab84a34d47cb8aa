"""The evidence for avoidance: the Bayes factor of the Strauss model against independence."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from strauss_scr.sampler.draws.convergence import mcse
from strauss_scr.sampler.draws.result import Fit

# Lower limits of the Bayes factor, after Jeffreys (1961).
GRADES = {100: "very strong", 10: "strong", 3: "moderate", 1 / 3: "inconclusive", 0: "against"}
WITHHELD = "withheld"
MAX_ERROR = 0.25  # relative
MAX_LOG_FACTOR = 600.0  # keeps the factor a finite number


class Evidence(NamedTuple):
    bayes_factor: float
    se: float  # Monte Carlo, given the table of constants
    reliable: bool  # False if few draws came near a = 0: the factor is then large, but vague

    @property
    def grade(self) -> str:
        return next(word for limit, word in GRADES.items() if self.bayes_factor >= limit)


def bayes_factor(fit: Fit) -> Evidence | None:
    """Find the Bayes factor for avoidance against independence, from a Strauss fit.

    Savage-Dickey: a's prior density at 0 over its posterior density there.

    The posterior density is the mean, over draws, of p(a = 0 | that draw's pair counts). That
    needs the constants, so only a Strauss model fitted by the table has a Bayes factor.
    Where avoidance is an optional term, it is the posterior odds of that term over its prior odds.
    """
    if "log_odds_avoidance" in fit.sample_stats and (term := fit.design.avoidance):
        return _from_odds(fit.sample_stats["log_odds_avoidance"].to_numpy(), term.log_odds)
    if "log_density_a0" not in fit.sample_stats:
        return None
    log_density = fit.sample_stats["log_density_a0"].to_numpy()
    peak = log_density.max()
    density = np.exp(log_density - peak)
    log_factor = -np.log(fit.priors.max_strength * density.mean()) - peak
    factor = float(np.exp(min(log_factor, MAX_LOG_FACTOR)))
    relative_error = mcse(density) / density.mean()
    return Evidence(factor, float(factor * relative_error), bool(relative_error < MAX_ERROR))


def _from_odds(log_odds: NDArray[np.float64], log_prior_odds: float) -> Evidence:
    """Average the chance of avoidance given each draw's centres, which beats counting draws."""
    bounded = log_odds.clip(-MAX_LOG_FACTOR / 2, MAX_LOG_FACTOR / 2)
    present, absent = 1 / (1 + np.exp(-bounded)), 1 / (1 + np.exp(bounded))
    factor = float(present.mean() / absent.mean() / np.exp(log_prior_odds))
    rarer = min(present, absent, key=np.mean)
    relative_error = mcse(rarer / rarer.mean()) / (1 - rarer.mean())
    reliable = bool(0 < relative_error < MAX_ERROR)
    return Evidence(factor, float(factor * relative_error), reliable)


def describe_evidence(strauss: Fit | None) -> dict[str, Any]:
    """The Bayes factor, or why there is none."""
    if strauss is None:
        return {"bayes_factor": None, "reason": "The Strauss model was not fitted."}
    if (evidence := bayes_factor(strauss)) is None:
        reason = f"The {strauss.method} method has no constants; the table method gives one."
        return {"bayes_factor": None, "reason": reason, "warnings": strauss.warnings}
    comparison = "Strauss against independence (a = 0)"
    if strauss.design.avoidance:
        comparison = "With avoidance against without it, each averaged over the other terms"
    return evidence._asdict() | {"comparison": comparison}
