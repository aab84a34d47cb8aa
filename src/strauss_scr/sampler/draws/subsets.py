"""The draws of one posterior that have avoidance, and those that have none, as fits."""

from dataclasses import replace

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from strauss_scr.model.choices import Model
from strauss_scr.sampler.draws.result import Fit

FEWEST_DRAWS = 20  # of which a summary can be made
ODDS = "log_odds_avoidance"


def by_avoidance(fit: Fit) -> dict[str, Fit]:
    """Split it into the posteriors under each model. One that was hardly visited is left out."""
    if not (term := fit.design.avoidance):
        return {fit.model: replace(fit, estimated=False)}
    avoiding = term.is_present(fit.posterior)
    chosen: dict[Model, NDArray] = {"strauss": avoiding, "independence": ~avoiding}
    return {m: _subset(fit, m, kept) for m, kept in chosen.items() if kept.sum() >= FEWEST_DRAWS}


def _subset(fit: Fit, model: Model, kept: NDArray[np.bool_]) -> Fit:
    """Join the draws that are kept into one chain."""
    chain, draw = (xr.DataArray(at[None], dims=("one", "kept")) for at in np.nonzero(kept))
    numbers = np.cumsum(kept).reshape(kept.shape) - 1

    def draws_of(whole: xr.Dataset) -> xr.Dataset:
        picked = whole.drop_vars(["chain", "draw"]).isel(
            chain=chain, draw=draw, missing_dims="ignore"
        )
        return picked.rename_dims(one="chain", kept="draw") if picked.dims else picked

    def snapshots_of(centres: xr.Dataset) -> xr.Dataset:
        if "snapshot" not in centres.dims:
            return centres
        at = centres["chain"].values, centres["draw"].values
        renumbered = {"chain": ("snapshot", 0 * at[0]), "draw": ("snapshot", numbers[at])}
        return centres.assign_coords(renumbered).isel(snapshot=kept[at])

    posterior, stats = draws_of(fit.posterior), draws_of(fit.sample_stats).drop_vars(ODDS)
    if model == "strauss":  # the Bayes factor needs all the draws
        stats[ODDS] = ("all_chains", "all_draws"), fit.sample_stats[ODDS].values
    else:
        unused = ("a",) if fit.design.variables("neighbours") else ("a", "b")
        posterior = posterior.drop_vars([n for n in posterior if str(n).split(":")[0] in unused])
    return replace(
        fit,
        model=model,
        estimated=False,
        posterior=posterior,
        sample_stats=stats,
        centres=snapshots_of(fit.centres),
        parts={k: replace(own, centres=snapshots_of(own.centres)) for k, own in fit.parts.items()},
    )
