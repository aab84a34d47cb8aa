"""From the chains' raw traces to labelled arrays in ArviZ's layout."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from strauss_scr.kernels.schedules import Trace
from strauss_scr.kernels.varying.data import SHARING
from strauss_scr.kernels.window import count_inside
from strauss_scr.model.specification import Specification
from strauss_scr.sampler.problem import Problem
from strauss_scr.sampler.varying.extras import Extras
from strauss_scr.strauss.geometry import origin_of, window_of
from strauss_scr.survey.populations import surveys_of
from strauss_scr.survey.trapping import HECTARE

Traces = list[list[Trace]]  # by chain, then in order
DIMS = ("chain", "draw")
OWN = (
    "n",
    "density",
    "expected_density",
    "n_region",
    "n_sampled",
    "points",
    "present",
    "region_sampled",
)


def _stack(traces: Traces, field: str) -> NDArray:
    return np.array([np.concatenate([getattr(part, field) for part in parts]) for parts in traces])


def _dataset(variables: dict, shape: tuple[int, ...]) -> xr.Dataset:
    return xr.Dataset(variables, {dim: np.arange(n) for dim, n in zip(DIMS, shape, strict=True)})


def labelled(name: str, label: str) -> str:
    return f"{name}:{label}" if label else name


def own_names(problem: Problem) -> dict[str, str]:
    """For each parameter that populations need not share, the name of this one's."""
    population, design = problem.own, problem.spec.design
    names = {name: labelled(name, population.label) for name in OWN}
    names |= {name: labelled(name, design.group(name, population)) for name in ("a", "b")}
    return names | {"occupant_rate": labelled("occupant_rate", population.site)}


def posterior_of(problems: Sequence[Problem], traces: Sequence[Traces]) -> xr.Dataset:
    """What was sampled. `prediction` adds what follows from it."""
    spec, alone = problems[0].spec, not problems[0].own.label
    scalars = [_stack(own, "scalars") for own in traces]
    n = np.sum([own["n"] for own in scalars], axis=0)
    draws = {"n": n} | ({"density": n * (HECTARE / problems[0].domain.area)} if alone else {})
    draws |= {"rho": scalars[0]["rho"], "lambda": scalars[0]["lambda_"]}
    if shape := spec.observation.shape:
        draws[shape] = scalars[0]["z"]
    for problem, own in zip(problems, scalars, strict=True):
        found = {"n": own["n"]} | {name: own[name] for name in "ab" if spec.interacting}
        found |= {"pi1": own["pi1"]} if alone else {}
        found |= {"pi2": own["pi2"]} if problem.survey.n_periods > 1 else {}
        found |= {"points": own["points"] - own["parked"]} if spec.thinned else {}
        draws |= {own_names(problem).get(name, name): x for name, x in found.items()}
    if spec.varying:
        draws |= _extras(problems, _stack(traces[0], "extras"))
    posterior = _dataset({name: (DIMS, x.copy()) for name, x in draws.items()}, n.shape)
    return _with_habitat(posterior, spec, _stack(traces[0], "beta"))


def _extras(problems: Sequence[Problem], values: NDArray) -> dict[str, NDArray]:
    spec, surveys = problems[0].spec, surveys_of([problem.own for problem in problems])
    extras = Extras(spec, list(surveys))
    draws = {name: values[..., place] for name, place in extras.named.items()}
    if spec.observation.sharing == "estimate":
        draws["sharing"] = 1 / (1 + np.exp(-values[..., SHARING]))
    for place, (site, survey) in enumerate(surveys.items(), extras.occupants.start):
        if spec.kind.form == "occupied" and len(survey.occupants):
            draws[labelled("occupant_rate", site)] = values[..., place]
    return draws


def _with_habitat(posterior: xr.Dataset, spec: Specification, beta: NDArray) -> xr.Dataset:
    if (covariates := spec.covariates) is None:
        return posterior
    names, original = list(covariates.names), beta.copy()
    original[..., -len(names) :] /= covariates.sd
    if spec.habitat_model == "log-linear":  # whose intercept is no parameter
        beta, original = beta[..., 1:], original[..., 1:]
        named = {f"density:{name}": (DIMS, original[..., k]) for k, name in enumerate(names)}
        posterior = posterior.assign(named)
    elif spec.thinned:
        original[..., 0] -= original[..., 1:] @ covariates.mean
        names.insert(0, "intercept")
    dims = (*DIMS, "covariate")
    effects = posterior.assign(beta=(dims, beta), beta_original=(dims, original))
    return effects.assign_coords(covariate=names)


def with_region_counts(problem: Problem, trace: Trace, stride: int | None) -> Trace:
    """From a snapshot at every draw: the count as a last column of extras, and fewer snapshots."""
    counts = np.zeros(len(trace.centres), np.int64)
    if problem.region is not None and problem.region.area:
        corner = origin_of(problem.region) - origin_of(problem.domain)
        count_inside(window_of(problem.region), trace.centres, corner, counts)
    kept = trace.centres[::stride] if stride else trace.centres[:0]
    extras = np.column_stack([trace.extras, counts])
    return trace._replace(extras=extras, centres=kept.copy(), stride=stride or 1)


def sample_stats_of(problems: Sequence[Problem], traces: Sequence[Traces]) -> xr.Dataset:
    scalars = _stack(traces[0], "scalars")
    stats = _dataset({}, scalars.shape)
    if problems[0].constants is not None:
        stats["log_density_a0"] = (DIMS, scalars["log_density_a0"].copy())
    for problem, own in zip(problems, traces, strict=True):
        if problem.region is not None:
            counts = _stack(own, "extras")[..., -1].astype(np.int64)
            stats[own_names(problem)["region_sampled"]] = (DIMS, counts)
    if (periods := problems[0].survey.n_periods) > 1:
        for problem, own in zip(problems, traces, strict=True):
            stats[own_names(problem)["present"]] = ((*DIMS, "period"), _stack(own, "present"))
        stats["period"] = np.arange(1, periods + 1)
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
