"""One population's Markov chain: its state, its proposals and the schedule that moves it."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from strauss_scr.kernels import schedules
from strauss_scr.kernels.lanes import aligned, padded
from strauss_scr.kernels.likelihood import Animals, new_animals
from strauss_scr.kernels.moves.interaction import new_tally
from strauss_scr.kernels.moves.pseudolikelihood import DUMMIES_PER_ANIMAL
from strauss_scr.kernels.schedules import Trace
from strauss_scr.kernels.state import SCALARS, Target
from strauss_scr.sampler.auxiliary import guided_by_habitat, new_auxiliary
from strauss_scr.sampler.problem import Problem
from strauss_scr.sampler.start import start_state
from strauss_scr.sampler.tuning import adapt, first_tuning
from strauss_scr.seeds import derive
from strauss_scr.strauss.constants.table import independence_table

SETTLED = 200  # warm-up draws after which beta is near enough to build a guide for it


def warm_up_stride(draws: int) -> int:
    return max(draws // 200, 1)


class Chain:
    """`target`, and `new_rows` to make room for its animals, default to the paper's kernels'."""

    def __init__(
        self,
        problem: Problem,
        seed: int,
        target: Target | None = None,
        new_rows: Callable[[], Animals] | None = None,
    ) -> None:
        self.problem, self.seed, self.target = problem, seed, target or problem.target
        self._new_rows = new_rows or partial(new_animals, self.target.data)
        self.state = start_state(problem, self.target, self._new_rows, seed)
        self.tuning = first_tuning(problem, self.target, self.state)
        self._schedule, self.tools = self._choose_schedule()
        self._warmed = 0
        if target is None:
            schedules.refresh(self.state, self.target)

    def run(self, draws: int, stride: int | None = None) -> Trace:
        """Make `draws` draws, with a snapshot of the centres at every `stride`-th."""
        trace = self.new_trace(draws, stride)
        self.fill(trace)
        return trace

    def fill(self, trace: Trace) -> None:
        self._schedule(self.state, self.target, self.tuning, trace, *self.tools)

    def new_trace(self, draws: int, stride: int | None) -> Trace:
        snapshots = math.ceil(draws / stride) if stride else 0
        return Trace(
            scalars=np.zeros(draws, SCALARS),
            beta=np.zeros((draws, len(self.state.beta))),
            extras=np.zeros((draws, len(self.state.extras))),
            present=np.zeros((draws, len(self.state.present)), dtype=np.int64),
            centres=aligned(snapshots, 2, self.problem.capacity, fill=np.nan),
            stride=stride or 1,
        )

    def warm_up(self, draws: int) -> None:
        """Make draws that will be dropped, and retune the proposals from them."""
        self.learn(self.run(draws, warm_up_stride(draws)))

    def learn(self, trace: Trace) -> None:
        self.tuning = adapt(self.problem, self.target, self.state, self.tuning, trace)
        settling = self._warmed < SETTLED <= self._warmed + len(trace.scalars)
        self._warmed += len(trace.scalars)
        kind = self.problem.spec.model, self.problem.spec.habitat_model, self.problem.method
        if settling and kind == ("strauss", "direct", "exchange"):
            self.tools = [guided_by_habitat(self.problem, self.tools[0], trace)]

    @property
    def memory(self) -> list[Any]:
        """All that a draw can change."""
        return [self.state, self.tuning._replace(shared=None), self.tools]

    @property
    def inner_sweeps(self) -> int | None:
        """The mean length of the exchange algorithm's inner chains, rounded up."""
        if self.problem.method != "exchange":
            return None
        chains, sweeps = self.tools[0].usage
        return math.ceil(sweeps / max(chains, 1))

    def _choose_schedule(self) -> tuple[Callable[..., None], list[Any]]:
        """The compiled schedule, and the working memory that it alone needs."""
        problem, priors = self.problem, self.problem.spec.priors
        if problem.method == "exchange":
            return schedules.run_exchange, [
                new_auxiliary(problem, self._new_rows(), derive(self.seed, "auxiliary"))
            ]
        if problem.method == "pseudolikelihood":
            dummies = aligned(4, padded(max(DUMMIES_PER_ANIMAL * priors.max_population, 512)))
            return schedules.run_pseudolikelihood, [dummies]
        constants = problem.constants
        table = constants.table if constants else independence_table(priors.max_population)
        published = problem.schedule == "published"
        return schedules.run_published if published else schedules.run_tuned, [
            table,
            new_tally(table),
        ]
