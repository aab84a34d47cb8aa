"""Several chains, warmed up and then run for a set length or until they have converged."""

import math
from collections.abc import Callable, Collection, Sequence
from functools import partial
from operator import methodcaller
from typing import NamedTuple

import numpy as np
import xarray as xr

from strauss_scr.errors import InputError
from strauss_scr.kernels.schedules import Trace
from strauss_scr.parallel import in_parallel
from strauss_scr.sampler.chain import Chain
from strauss_scr.sampler.checkpoint import Checkpoint
from strauss_scr.sampler.draws.collect import Traces, posterior_of, with_region_counts
from strauss_scr.sampler.draws.convergence import RHAT_LIMIT, mixing
from strauss_scr.sampler.draws.result import each_parameter
from strauss_scr.sampler.problem import Problem
from strauss_scr.sampler.sampling import Sampling
from strauss_scr.sampler.team import Team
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
    chains: Sequence[Team]
    traces: list[Traces]  # by population
    posterior: xr.Dataset
    diagnosis: Diagnosis


def new_chains(problems: Sequence[Problem], seeds: Sequence[int]) -> Sequence[Team]:
    if len(problems) == 1 and not problems[0].spec.varying:
        return [Team([Chain(problems[0], seed)]) for seed in seeds]
    from strauss_scr.sampler.varying.chain import JointChain, Plan

    plan = Plan(problems)
    return [JointChain(plan, seed) for seed in seeds]


def diagnose(posterior: xr.Dataset, monitor: Collection[str] | None) -> Diagnosis:
    """A name in `monitor` stands for each population's own value too."""
    stems = {str(name): str(name).partition(":")[0] for name in posterior.data_vars}
    if unknown := set(monitor or ()) - {*stems, *stems.values()}:
        raise InputError(f"Cannot monitor {sorted(unknown)}: the model has no such parameter.")
    wanted = set(monitor or set(stems) - set(DERIVED))
    draws = dict(each_parameter(posterior[[n for n in stems if {n, stems[n]} & wanted]]))
    found = {name: mixing(values) for name, values in draws.items()}
    return Diagnosis(
        *min((own.ess, name) for name, own in found.items()),
        *max((own.rhat, name) for name, own in found.items()),
    )


def sample(
    problems: Sequence[Problem], sampling: Sampling, progress: Callable[[float], None]
) -> Run:
    """The draws depend on the seed alone: each chain has its own stream, and waits for the rest."""
    length, cores, schedule = sampling.length, sampling.cores, problems[0].schedule
    chains = new_chains(problems, [derive(sampling.seed, "chain", k) for k in range(length.chains)])
    per_call = max(ROWS_PER_CALL // sum(problem.capacity for problem in problems), 50)
    warmup = WARM_UP[schedule] if length.warmup is None else length.warmup
    for window in _windows(warmup, longest=min(per_call, 500)):
        list(in_parallel(methodcaller("warm_up", window), chains, cores))
        progress(0.0)
    checkpoint, batches = None, []
    if sampling.checkpoints is not None:
        checkpoint = Checkpoint(chains, (length, [p.region and p.region.wkb for p in problems]))
        sampling.checkpoints.append(checkpoint.folder)
        batches = checkpoint.restore()

    fixed = length.draws or (PUBLISHED_DRAWS if schedule == "published" else None)
    goal = fixed or min(FIRST_DRAWS, length.max_draws)
    done = calls = 0
    while True:
        stride = max(goal * len(chains) // length.snapshots, 1) if length.snapshots else None
        while done < goal:
            draws = min(per_call, goal - done)
            if calls == len(batches):
                batches.append(list(in_parallel(partial(_advance, draws, stride), chains, cores)))
                if checkpoint:
                    checkpoint.save(batches)
            done, calls = done + draws, calls + 1
            progress(0.99 * done / goal if fixed or goal > FIRST_DRAWS else 0.0)
        traces = [
            [[batch[c][p] for batch in batches[:calls]] for c in range(len(chains))]
            for p in range(len(problems))
        ]
        posterior = posterior_of(problems, traces)
        diagnosis = diagnose(posterior, length.monitor)
        if fixed or diagnosis.meets(length.ess) or done >= length.max_draws:
            if checkpoint:
                checkpoint.save(batches, finished=True)
            progress(1.0)
            return Run(chains, traces, posterior, diagnosis)
        growth = np.clip(1.15 * length.ess / diagnosis.ess, 1.3, 8)
        goal = min(math.ceil(done * growth), length.max_draws)


def _advance(draws: int, stride: int | None, chain: Team) -> list[Trace]:
    """A region's total needs the centres of every draw, though few of them are kept."""
    if all(member.problem.region is None for member in chain.members):
        return chain.run(draws, stride)
    pairs = zip(chain.members, chain.run(draws, 1), strict=True)
    return [with_region_counts(member.problem, trace, stride) for member, trace in pairs]


def _windows(draws: int, longest: int) -> list[int]:
    """Lengths that double: quick corrections first, then enough draws to learn from."""
    windows: list[int] = []
    while draws:
        window = min(max(sum(windows), 25), longest)
        windows.append(draws if draws < 2 * window else window)
        draws -= windows[-1]
    return windows
