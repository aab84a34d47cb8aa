"""From the chains' raw traces to labelled arrays in ArviZ's layout."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from strauss_scr.kernels.schedules import Trace
from strauss_scr.sampler.problem import Problem
from strauss_scr.strauss.geometry import origin_of
from strauss_scr.survey.trapping import HECTARE

Traces = list[list[Trace]]  # by chain, then in order
DIMS = ("chain", "draw")


def _stack(traces: Traces, field: str) -> NDArray:
    return np.array([np.concatenate([getattr(part, field) for part in parts]) for parts in traces])


def _dataset(variables: dict, shape: tuple[int, ...]) -> xr.Dataset:
    return xr.Dataset(variables, {dim: np.arange(n) for dim, n in zip(DIMS, shape, strict=True)})


def posterior_of(problem: Problem, traces: Traces) -> xr.Dataset:
    scalars = _stack(traces, "scalars")
    strauss = problem.spec.interacting
    wanted = {
        "rho": True,
        "lambda_": True,
        "z": problem.spec.observation.detection == "hazard-rate",
        "a": strauss,
        "b": strauss,
        "pi1": True,
        "pi2": problem.survey.n_periods > 1,
        "points": problem.spec.thinned,
    }
    draws = {"n": scalars["n"], "density": scalars["n"] * (HECTARE / problem.domain.area)}
    draws |= {name.rstrip("_"): scalars[name] for name, keep in wanted.items() if keep}
    posterior = _dataset({name: (DIMS, x.copy()) for name, x in draws.items()}, scalars.shape)
    if (covariates := problem.spec.covariates) is None:
        return posterior

    beta, names = _stack(traces, "beta"), list(covariates.names)
    original = beta.copy()
    original[..., -len(names) :] /= covariates.sd
    if problem.spec.thinned:
        original[..., 0] -= original[..., 1:] @ covariates.mean
        names.insert(0, "intercept")
    dims = (*DIMS, "covariate")
    effects = posterior.assign(beta=(dims, beta), beta_original=(dims, original))
    return effects.assign_coords(covariate=names)


def sample_stats_of(problem: Problem, traces: Traces) -> xr.Dataset:
    scalars = _stack(traces, "scalars")
    stats = _dataset({}, scalars.shape)
    if problem.constants is not None:
        stats["log_density_a0"] = (DIMS, scalars["log_density_a0"].copy())
    if problem.survey.n_periods > 1:
        stats["present"] = ((*DIMS, "period"), _stack(traces, "present"))
        stats["period"] = np.arange(1, problem.survey.n_periods + 1)
    return stats


def centres_of(problem: Problem, traces: Traces, snapshots: int) -> xr.Dataset:
    """At most `snapshots` of those taken, evenly from all chains, in map coordinates."""
    taken = []
    for chain, parts in enumerate(traces):
        first = 0
        for part in parts:
            taken += [(chain, first + k * part.stride, xy) for k, xy in enumerate(part.centres)]
            first += len(part.scalars)
    count = min(snapshots, len(taken))
    kept = [taken[k * len(taken) // count] for k in range(count)]
    patterns = [xy[:, ~np.isnan(xy[0])] for _, _, xy in kept]
    points = np.full((2, count, max((xy.shape[1] for xy in patterns), default=0)), np.nan)
    for k, xy in enumerate(patterns):
        points[:, k, : xy.shape[1]] = xy + origin_of(problem.domain)[:, None]
    dims = ("snapshot", "animal")
    at = np.array([snapshot[:2] for snapshot in kept], dtype=int).reshape(-1, 2)
    return xr.Dataset(
        {"x": (dims, points[0]), "y": (dims, points[1])},
        {"chain": ("snapshot", at[:, 0]), "draw": ("snapshot", at[:, 1])},
    )
