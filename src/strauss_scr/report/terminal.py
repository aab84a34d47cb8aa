"""An analysis's answers in a few lines, for the terminal."""

from strauss_scr.fitting.analysis import Analysis
from strauss_scr.summaries.evidence import bayes_factor


def answers(analysis: Analysis) -> str:
    lines = [f"{'Model':<14}{'n (95% interval)':<26}Density per ha (95% interval)"]
    for model, result in analysis.fits.items():
        n, density = (
            (float(draws.mean()), *draws.quantile([0.025, 0.975]).to_numpy())
            for draws in (result.posterior["n"], result.posterior["density"])
        )
        size = "{:,.0f} ({:,.0f} to {:,.0f})".format(*n)
        label = "  (approximation)" * (result.method == "pseudolikelihood")
        lines.append(
            f"{model:<14}{size:<26}" + "{:.4g} ({:.4g} to {:.4g})".format(*density) + label
        )
    if "strauss" in analysis.fits and (evidence := bayes_factor(analysis.fits["strauss"])):
        error = f"Monte Carlo error {evidence.se:.1g}" if evidence.reliable else "very roughly"
        lines.append(f"\nBayes factor for avoidance: {evidence.bayes_factor:.3g} ({error})")
    return "\n".join(lines + [f"\nWARNING: {warning}" for warning in analysis.warnings])
