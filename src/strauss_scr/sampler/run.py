"""Several chains, warmed up and then run for a set length or until they have converged."""

import math
from collections.abc import Callable, Collection, Sequence
from operator import methodcaller
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from strauss_scr.errors import InputError
from strauss_scr.parallel import in_parallel
from strauss_scr.sampler.chain import Chain
from strauss_scr.sampler.checkpoint import Checkpoint
from strauss_scr.sampler.draws.collect import Traces, posterior_of, records_of
from strauss_scr.sampler.draws.convergence import RHAT_LIMIT, mixing
from strauss_scr.sampler.draws.result import each_parameter
from strauss_scr.sampler.layout.site import lay_out
from strauss_scr.sampler.problem import Problem
from strauss_scr.sampler.sampling import Sampling
from strauss_scr.seeds import derive

WARM_UP = {"tuned": 400, "published": 10_000}
PUBLISHED_DRAWS = 40_000
FIRST_DRAWS = 500
ROWS_PER_CALL = 1_000_000  # draws times N; a kernel cannot be interrupted, so calls are short
# These follow from n and beta, and would only slow the test of convergence.
DERIVED = ("density", "beta_original")
OTHERS_SHARE = 0.25  # of the target ESS, where only n needs it all


class Diagnosis(NamedTuple):
    """The monitored parameters that are furthest from converging."""

    ess: float
    slowest: str
    rhat: float
    least_agreed: str
    ess_share: float = 1  # of the target, that the slowest needs
    rhat_limit: float = RHAT_LIMIT  # for the least agreed

    def meets(self, target: float) -> bool:
        return self.ess >= target * self.ess_share and not self.rhat >= self.rhat_limit


class Run(NamedTuple):
    chains: Sequence[Chain]
    traces: Traces
    records: NDArray  # (chain, draw)
    posterior: xr.Dataset
    diagnosis: Diagnosis


def diagnose(
    posterior: xr.Dataset, monitor: Collection[str] | None, answer_only: bool = False
) -> Diagnosis:
    """Find the worst mixing. A name in `monitor` stands for each population's own value too."""
    stems = {str(name): str(name).partition(":")[0] for name in posterior.data_vars}
    if unknown := set(monitor or ()) - {*stems, *stems.values()}:
        raise InputError(f"Cannot monitor {sorted(unknown)}: the model has no such parameter.")
    wanted = set(monitor or set(stems) - set(DERIVED))
    draws = dict(each_parameter(posterior[[n for n in stems if {n, stems[n]} & wanted]]))
    found = {name: mixing(values) for name, values in draws.items()}
    strict = {k: not answer_only or k.partition(":")[0] == "n" for k in found}
    share = {name: 1 if strict[name] else OTHERS_SHARE for name in found}
    slowest = min(found, key=lambda name: (found[name].ess / share[name], name))
    worst = max(found, key=lambda name: ((found[name].rhat - 1) * share[name], name))
    limit = RHAT_LIMIT if strict[worst] else 1 + (RHAT_LIMIT - 1) / OTHERS_SHARE
    return Diagnosis(found[slowest].ess, slowest, found[worst].rhat, worst, share[slowest], limit)


def sample(
    problems: Sequence[Problem], sampling: Sampling, progress: Callable[[float], None]
) -> Run:
    """Run the chains. The draws depend on the seed alone, since each has its own stream."""
    length, cores, schedule = sampling.length, sampling.cores, problems[0].schedule
    layouts = lay_out(problems)
    chains = [Chain(layouts, derive(sampling.seed, "chain", k)) for k in range(length.chains)]
    per_call = max(ROWS_PER_CALL // sum(p.spec.priors.max_population for p in problems), 50)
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
                batches.append(list(in_parallel(methodcaller("run", draws, stride), chains, cores)))
                if checkpoint:
                    checkpoint.save(batches)
            done, calls = done + draws, calls + 1
            progress(0.99 * done / goal if fixed or goal > FIRST_DRAWS else 0.0)
        traces = list(zip(*batches[:calls], strict=True))
        posterior = posterior_of(problems, records := records_of(traces))
        diagnosis = diagnose(posterior, length.monitor, length.answer_only)
        if fixed or diagnosis.meets(length.ess) or done >= length.max_draws:
            if checkpoint:
                checkpoint.save(batches, finished=True)
            progress(1.0)
            return Run(chains, traces, records, posterior, diagnosis)
        growth = np.clip(
            1.15 * length.ess * diagnosis.ess_share / diagnosis.ess,
            1.3,
            3 if length.answer_only else 8,
        )
        goal = min(math.ceil(done * growth), length.max_draws)


def _windows(draws: int, longest: int) -> list[int]:
    """Cut warm-up into lengths that double: quick corrections first, and then careful ones."""
    windows: list[int] = []
    while draws:
        window = min(max(sum(windows), 25), longest)
        windows.append(draws if draws < 2 * window else window)
        draws -= windows[-1]
    return windows
