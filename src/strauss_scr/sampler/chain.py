"""One Markov chain: its state, its proposals and the schedule that moves it."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from strauss_scr.constants.table import NO_TABLE
from strauss_scr.domain import origin_of
from strauss_scr.kernels import schedules
from strauss_scr.kernels.lanes import aligned, padded
from strauss_scr.kernels.likelihood import new_animals
from strauss_scr.kernels.moves.exchange import Auxiliary
from strauss_scr.kernels.moves.interaction import NODES, Tally
from strauss_scr.kernels.moves.pseudolikelihood import DUMMIES_PER_ANIMAL
from strauss_scr.kernels.schedules import Trace
from strauss_scr.kernels.state import SCALARS
from strauss_scr.kernels.strauss import new_pattern
from strauss_scr.sampler.inner_chain import FIRST_SWEEPS, choose_inner_sweeps
from strauss_scr.sampler.problem import Problem
from strauss_scr.sampler.start import start_state
from strauss_scr.sampler.tuning import adapt, first_tuning
from strauss_scr.seeds import derive
from strauss_scr.strauss import simulate_centres


class Chain:
    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem, self.seed = problem, seed
        self.state = start_state(problem, seed)
        self.tuning = first_tuning(problem, self.state)
        self._schedule, self._tools = self._choose_schedule()

    def run(self, draws: int, stride: int | None = None) -> Trace:
        """Make `draws` draws, with a snapshot of the centres at every `stride`-th."""
        snapshots = math.ceil(draws / stride) if stride else 0
        trace = Trace(
            scalars=np.zeros(draws, SCALARS),
            beta=np.zeros((draws, len(self.state.beta))),
            present=np.zeros((draws, len(self.state.present)), dtype=np.int64),
            centres=aligned(snapshots, 2, self.problem.priors.max_population, fill=np.nan),
            stride=stride or 1,
        )
        self._schedule(self.state, self.problem.target, self.tuning, trace, *self._tools)
        return trace

    def warm_up(self, draws: int) -> Trace:
        """Make draws that will be dropped, and retune the proposals from them."""
        trace = self.run(draws, stride=max(draws // 200, 1))
        adapt(self.problem, self.tuning, trace)
        if self.problem.method == "exchange" and not self.problem.inner_sweeps:
            seed = derive(self.seed, "inner chain", draws)
            sweeps = choose_inner_sweeps(self.problem, trace, seed)
            self._tools = [self._tools[0]._replace(sweeps=sweeps)]
        return trace

    @property
    def inner_sweeps(self) -> int | None:
        return self._tools[0].sweeps if self.problem.method == "exchange" else None

    def _choose_schedule(self) -> tuple[Callable[..., None], list[Any]]:
        """The compiled schedule, and the working memory that it alone needs."""
        problem, priors = self.problem, self.problem.priors
        if problem.method == "exchange":
            probes = simulate_centres(problem.domain, n=256, a=0, b=0, seed=derive(self.seed, "u"))
            auxiliary = Auxiliary(
                new_pattern(problem.target.window, priors.max_population, priors.ranges[-1]),
                problem.inner_sweeps or FIRST_SWEEPS,
                new_animals(problem.target.data),
                np.array((probes - origin_of(problem.domain)).T, np.float32, order="C"),
            )
            return schedules.run_exchange, [auxiliary]
        if problem.method == "pseudolikelihood":
            dummies = aligned(4, padded(max(DUMMIES_PER_ANIMAL * priors.max_population, 512)))
            return schedules.run_pseudolikelihood, [dummies]
        count = len(priors.ranges)
        tally = Tally(np.zeros(count, dtype=np.int64), np.zeros(count), aligned(count * NODES))
        table = problem.constants.table if problem.constants else NO_TABLE
        published = problem.schedule == "published"
        return schedules.run_published if published else schedules.run_tuned, [table, tally]
