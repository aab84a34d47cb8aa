"""From the chains' raw traces to labelled arrays in ArviZ's layout."""

import math
from collections.abc import Sequence

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from strauss_scr.kernels.observation import rates
from strauss_scr.kernels.observation.rates import FIRST_EFFECT, LAMBDA, RHO, SHAPE, SHARING
from strauss_scr.model.dynamics import Dynamics
from strauss_scr.model.formulas.design import DETECTION
from strauss_scr.model.formulas.parsing import VITAL
from strauss_scr.model.formulas.random_terms import LOG_NORMAL, PATCH, TRAP
from strauss_scr.model.specification import Specification
from strauss_scr.sampler.chain import Trace
from strauss_scr.sampler.layout.site import SiteLayout
from strauss_scr.sampler.problem import Problem
from strauss_scr.special import normal_cdf
from strauss_scr.survey.trapping import HECTARE

Traces = Sequence[Sequence[Trace]]  # by chain, then in order
DIMS = ("chain", "draw")


def records_of(traces: Traces) -> NDArray:
    """Join the draws into one (chain, draw) array."""
    return np.stack([np.concatenate([part.draws for part in parts]) for parts in traces])


def _dataset(draws: dict[str, NDArray], shape: tuple[int, ...]) -> xr.Dataset:
    variables = {name: (DIMS, np.ascontiguousarray(x)) for name, x in draws.items()}
    return xr.Dataset(variables, {dim: np.arange(n) for dim, n in zip(DIMS, shape, strict=True)})


def posterior_of(problems: Sequence[Problem], records: NDArray) -> xr.Dataset:
    """Label what was sampled. `prediction` adds what follows from it."""
    spec, design, detection = problems[0].spec, problems[0].spec.design, records["detection"]
    n = np.sum([records[problem.names["n"]][..., 0] for problem in problems], axis=0).astype(int)
    draws = {"n": records["lives"][..., 0] if spec.dynamics else n}
    if not problems[0].own.label:
        draws["density"] = n * (HECTARE / problems[0].domain.area)
    for name, j in [("rho", RHO), ("lambda", LAMBDA), (spec.observation.shape, SHAPE)]:
        draws |= {name: np.exp(detection[..., j])} if name else {}
    if spec.dynamics:
        draws |= _vital_rates(spec, spec.dynamics, records["rates"])
    for problem in problems:
        draws[problem.names["n"]] = records[problem.names["n"]][..., 0].astype(int)
        wanted = ["a"] * spec.interacting + ["b"] * spec.has_range
        wanted += ["pi1"] * (not (problem.own.label or design.optional))
        wanted += ["pi2"] * (problem.survey.n_periods > 1) + ["points"] * spec.has_empty_points
        draws |= {name: records[name][..., 0] for name in map(problem.names.get, wanted, wanted)}
    shares = [name for trait in design.traits for name in trait.names or [""] * len(trait.levels)]
    for names, values in [
        ([effect.name for effect in design.of(*DETECTION)], detection[..., FIRST_EFFECT:]),
        (shares, records["shares"]),
        ([effect.name for effect in design.of("density")], records["density effects"]),
        ([TRAP] * (TRAP in design.random), records["trap SD"]),
        (spec.clumps * spec.clumped, records["clump SDs"]),
        ([PATCH] * spec.thinned_in_patches, records["field SD"]),
        (
            [name * (name in design.random) for name in LOG_NORMAL],
            np.exp(detection[..., [rates.MISREAD, rates.BURSTS]]),
        ),
    ]:
        draws |= {name: values[..., k] for k, name in enumerate(names) if name}
    if spec.observation.sharing == "estimate":
        draws["sharing"] = normal_cdf(detection[..., SHARING])
    occupants = (problem.names["occupant_rate"] for problem in problems)
    draws |= {k: records[k][..., 0] for k in occupants if k in (records.dtype.names or ())}
    return _with_habitat(_dataset(draws, n.shape), spec, records["beta"].copy())


def _vital_rates(spec: Specification, dynamics: Dynamics, records: NDArray) -> dict[str, NDArray]:
    coefficients = np.moveaxis(records, -1, 0)
    survival, recruitment, dispersal = dynamics.unit_rates(*coefficients[: len(VITAL)])
    draws = {"survival": survival, "recruitment": recruitment, "growth": survival + recruitment}
    draws |= {"dispersal": dispersal} if dynamics.moving else {}
    names = (effect.name for effect in spec.design.of(*VITAL))
    return draws | dict(zip(names, coefficients[len(VITAL) :], strict=True))


def _with_habitat(posterior: xr.Dataset, spec: Specification, beta: NDArray) -> xr.Dataset:
    if (covariates := spec.covariates) is None:
        return posterior
    names, original = list(covariates.names), beta.copy()
    original[..., -len(names) :] /= covariates.sd
    if spec.habitat_model == "log-linear":  # whose intercept is no parameter
        beta, original = beta[..., 1:], original[..., 1:]
    if spec.habitat_model == "log-linear" or spec.dynamics:
        named = {f"density:{name}": (DIMS, original[..., k]) for k, name in enumerate(names)}
        posterior = posterior.assign(named)
    elif spec.thinned:
        original[..., 0] -= original[..., 1:] @ covariates.mean
        names.insert(0, "intercept")
    dims = (*DIMS, "covariate")
    effects = posterior.assign(beta=(dims, beta), beta_original=(dims, original))
    return effects.assign_coords(covariate=names)


def sample_stats_of(problems: Sequence[Problem], records: NDArray) -> xr.Dataset:
    spec, draws, fields = problems[0].spec, {}, records.dtype.names or ()
    if "log_odds_avoidance" in fields:
        draws["log_odds_avoidance"] = records["log_odds_avoidance"][..., 0]
    elif problems[0].constants is not None or (spec.dynamics and "a0 0" in fields):
        each = [records[name][..., 0] for name in fields if name.startswith("a0 ")]
        # With several a, in units that leave the Bayes factor's formula as it is for one.
        unit = math.log(spec.priors.max_strength)
        draws["log_density_a0"] = np.sum(each, axis=0) + (len(each) - 1) * unit
    if (term := spec.design.avoidance) and spec.dynamics:
        draws["log_odds_avoidance"] = term.log_odds - unit - draws.pop("log_density_a0")
    for name in (p.names["region_sampled"] for p in problems if p.region is not None):
        draws[name] = (
            records[name][..., 0].astype(int) if name in fields else np.zeros(records.shape, int)
        )
    stats = _dataset(draws, records.shape)
    if (periods := problems[0].survey.n_periods) > 1:
        for name in (problem.names["present"] for problem in problems):
            stats[name] = ((*DIMS, "period"), records[name].astype(int))
        stats["period"] = np.arange(1, periods + 1)
    return stats


def centres_of(layouts: Sequence[SiteLayout], traces: Traces, snapshots: int) -> list[xr.Dataset]:
    """Keep at most so many snapshots, evenly from all chains, by population and on the map."""
    taken = []
    for chain, parts in enumerate(traces):
        first = 0
        for part in parts:
            each = enumerate(zip(*part.centres, *part.trap_factors, strict=True))
            taken += [(chain, first + k * part.stride, sites) for k, sites in each]
            first += len(part.draws)
    count = min(snapshots, len(taken))
    kept = [taken[k * len(taken) // count] for k in range(count)]
    at = np.array([snapshot[:2] for snapshot in kept], dtype=int).reshape(-1, 2)
    coordinates = {"chain": ("snapshot", at[:, 0]), "draw": ("snapshot", at[:, 1])}
    found = []
    for s, layout in enumerate(layouts):
        for number, problem in enumerate(layout.problems):
            patterns = [_pattern(sites[s], problem, number) + layout.origin for *_, sites in kept]
            points = np.full((count, max(map(len, patterns), default=0), 2), np.nan)
            for k, pattern in enumerate(patterns):
                points[k, : len(pattern)] = pattern
            axes = {axis: (("snapshot", "animal"), points[..., j]) for j, axis in enumerate("xy")}
            if count and TRAP in layout.spec.design.random and not layout.spec.dynamics:
                factors = np.array([sites[len(layouts) + s] for *_, sites in kept])
                axes["trap_factor"] = ("snapshot", "trap"), factors[:, layout.traps.slot_of]
            found.append(xr.Dataset(axes, coordinates))
    return found


def _pattern(snapshot: NDArray, problem: Problem, number: int) -> NDArray:
    """Pick out one population's centres. Those known to be in it come first."""
    uncaught = np.arange(problem.own.survey.n_animals, snapshot.shape[1])
    rows = np.concatenate([problem.own.animals, uncaught])
    return snapshot[:2, rows[snapshot[2, rows] == number]].T
