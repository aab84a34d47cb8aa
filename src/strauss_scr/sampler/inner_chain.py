"""How long the exchange algorithm's inner chain must be."""

import math

import numpy as np

from strauss_scr.kernels.schedules import Trace
from strauss_scr.sampler.problem import Problem
from strauss_scr.strauss import StraussChain

MEMORY_LEFT = 0.02
TRIAL_SWEEPS = 30
FIRST_SWEEPS = 5
MAX_SWEEPS = 200


def choose_inner_sweeps(problem: Problem, trace: Trace, seed: int) -> int:
    """Enough sweeps that all but MEMORY_LEFT of the points have left their starting places.

    A point that has moved has been redrawn from its conditional density. The count is measured at
    three draws of the warm-up: those with the median, and the upper quartile and decile of, a b^2.
    """
    scalars = trace.scalars
    order = np.argsort(scalars["a"] * scalars["b"] ** 2, kind="stable")
    picks = order[(np.array([0.5, 0.75, 0.9]) * len(order)).astype(int)]
    needed = [_sweeps_to_forget(problem, trace, draw, seed + k) for k, draw in enumerate(picks)]
    return math.ceil(np.mean(needed))


def _sweeps_to_forget(problem: Problem, trace: Trace, draw: int, seed: int) -> int:
    now, direct = trace.scalars[draw], problem.covariate_model == "direct"
    covariates, beta = (problem.covariates, trace.beta[draw]) if direct else (None, ())
    chain = StraussChain(problem.domain, now["points"], now["b"], seed, covariates)
    chain.run(now["a"], TRIAL_SWEEPS, beta)
    start, sweeps = chain.centres, 0
    while (
        sweeps < MAX_SWEEPS and (chain.centres == start).all(axis=1).sum() > MEMORY_LEFT * chain.n
    ):
        chain.run(now["a"], 1, beta)
        sweeps += 1
    return max(sweeps, 2)
