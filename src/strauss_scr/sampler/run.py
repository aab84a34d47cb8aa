"""Several chains, warmed up and then run for a set length or until they have converged."""

import math
from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np
import xarray as xr

from strauss_scr.errors import InputError
from strauss_scr.parallel import in_parallel
from strauss_scr.sampler.chain import Chain
from strauss_scr.sampler.collect import Traces, posterior_of
from strauss_scr.sampler.convergence import RHAT_LIMIT, ess, rhat
from strauss_scr.sampler.problem import Problem
from strauss_scr.sampler.result import each_parameter
from strauss_scr.sampler.sampling import RunLength
from strauss_scr.seeds import derive

WARM_UP = {"tuned": 400, "published": 10_000}
PUBLISHED_DRAWS = 40_000
FIRST_DRAWS = 500
ROWS_PER_CALL = 1_000_000  # draws times N; a kernel cannot be interrupted, so calls are short
# These follow from n and beta, and would only slow the test of convergence.
DERIVED = ("density", "beta_original")


class Diagnosis(NamedTuple):
    """The monitored parameters that are furthest from converging."""

    ess: float
    slowest: str
    rhat: float
    least_agreed: str

    def meets(self, target: float) -> bool:
        return self.ess >= target and not self.rhat >= RHAT_LIMIT


class Run(NamedTuple):
    chains: list[Chain]
    traces: Traces
    posterior: xr.Dataset
    diagnosis: Diagnosis


def diagnose(posterior: xr.Dataset, monitor: Collection[str] | None) -> Diagnosis:
    names = monitor or [str(name) for name in posterior.data_vars if name not in DERIVED]
    if unknown := set(names) - set(posterior.data_vars):
        raise InputError(f"Cannot monitor {sorted(unknown)}: the model has no such parameter.")
    draws = dict(each_parameter(posterior[list(names)]))
    return Diagnosis(
        *min((ess(values), name) for name, values in draws.items()),
        *max((rhat(values), name) for name, values in draws.items()),
    )


def sample(
    problem: Problem,
    length: RunLength,
    seed: int,
    cores: int | None,
    progress: Callable[[float], None],
) -> Run:
    """The draws depend on the seed alone: each chain has its own stream, and waits for the rest."""
    chains = [Chain(problem, derive(seed, "chain", k)) for k in range(length.chains)]
    per_call = max(ROWS_PER_CALL // problem.spec.priors.max_population, 50)
    warmup = WARM_UP[problem.schedule] if length.warmup is None else length.warmup
    for window in _windows(warmup, longest=min(per_call, 500)):
        list(in_parallel(lambda chain, n=window: chain.warm_up(n), chains, cores))  # type: ignore[misc]
        progress(0.0)

    fixed = length.draws or (PUBLISHED_DRAWS if problem.schedule == "published" else None)
    goal = fixed or min(FIRST_DRAWS, length.max_draws)
    traces: Traces = [[] for _ in chains]
    done = 0
    while True:
        stride = max(goal * len(chains) // length.snapshots, 1) if length.snapshots else None
        while done < goal:
            draws = min(per_call, goal - done)
            parts = in_parallel(lambda chain, n=draws, s=stride: chain.run(n, s), chains, cores)  # type: ignore[misc]
            for earlier, part in zip(traces, parts, strict=True):
                earlier.append(part)
            done += draws
            progress(0.99 * done / goal if fixed or goal > FIRST_DRAWS else 0.0)
        posterior = posterior_of(problem, traces)
        diagnosis = diagnose(posterior, length.monitor)
        if fixed or diagnosis.meets(length.ess) or done >= length.max_draws:
            progress(1.0)
            return Run(chains, traces, posterior, diagnosis)
        growth = np.clip(1.15 * length.ess / diagnosis.ess, 1.3, 8)
        goal = min(math.ceil(done * growth), length.max_draws)


def _windows(draws: int, longest: int) -> list[int]:
    """Lengths that double: quick corrections first, then enough draws to learn from."""
    windows: list[int] = []
    while draws:
        window = min(max(sum(windows), 25), longest)
        windows.append(draws if draws < 2 * window else window)
        draws -= windows[-1]
    return windows
