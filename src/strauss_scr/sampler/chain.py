"""One Markov chain: its state, its proposals and the schedule that moves it."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from strauss_scr.kernels import schedules
from strauss_scr.kernels.lanes import aligned, padded
from strauss_scr.kernels.moves.interaction import new_tally
from strauss_scr.kernels.moves.pseudolikelihood import DUMMIES_PER_ANIMAL
from strauss_scr.kernels.schedules import Trace
from strauss_scr.kernels.state import SCALARS
from strauss_scr.sampler.auxiliary import guided_by_habitat, new_auxiliary
from strauss_scr.sampler.problem import Problem
from strauss_scr.sampler.start import start_state
from strauss_scr.sampler.tuning import adapt, first_tuning
from strauss_scr.seeds import derive
from strauss_scr.strauss.constants.table import independence_table

SETTLED = 200  # warm-up draws after which beta is near enough to build a guide for it


class Chain:
    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem, self.seed = problem, seed
        self.state = start_state(problem, seed)
        self.tuning = first_tuning(problem, self.state)
        self._schedule, self._tools = self._choose_schedule()
        self._warmed = 0

    def run(self, draws: int, stride: int | None = None) -> Trace:
        """Make `draws` draws, with a snapshot of the centres at every `stride`-th."""
        snapshots = math.ceil(draws / stride) if stride else 0
        trace = Trace(
            scalars=np.zeros(draws, SCALARS),
            beta=np.zeros((draws, len(self.state.beta))),
            present=np.zeros((draws, len(self.state.present)), dtype=np.int64),
            centres=aligned(snapshots, 2, self.problem.spec.priors.max_population, fill=np.nan),
            stride=stride or 1,
        )
        self._schedule(self.state, self.problem.target, self.tuning, trace, *self._tools)
        return trace

    def warm_up(self, draws: int) -> Trace:
        """Make draws that will be dropped, and retune the proposals from them."""
        trace = self.run(draws, stride=max(draws // 200, 1))
        self.tuning = adapt(self.problem, self.state, self.tuning, trace)
        settling = self._warmed < SETTLED <= self._warmed + draws
        self._warmed += draws
        kind = self.problem.spec.model, self.problem.spec.habitat_model, self.problem.method
        if settling and kind == ("strauss", "direct", "exchange"):
            self._tools = [guided_by_habitat(self.problem, self._tools[0], trace)]
        return trace

    @property
    def inner_sweeps(self) -> int | None:
        """The mean length of the exchange algorithm's inner chains, rounded up."""
        if self.problem.method != "exchange":
            return None
        chains, sweeps = self._tools[0].usage
        return math.ceil(sweeps / max(chains, 1))

    def _choose_schedule(self) -> tuple[Callable[..., None], list[Any]]:
        """The compiled schedule, and the working memory that it alone needs."""
        problem, priors = self.problem, self.problem.spec.priors
        if problem.method == "exchange":
            return schedules.run_exchange, [new_auxiliary(problem, derive(self.seed, "auxiliary"))]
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
