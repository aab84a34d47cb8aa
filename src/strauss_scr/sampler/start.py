"""Dispersed starting points for chains."""

import math
from collections.abc import Callable

import numpy as np
from scipy.spatial.distance import cdist

from strauss_scr.kernels.lanes import aligned
from strauss_scr.kernels.likelihood import Animals
from strauss_scr.kernels.neighbours import new_neighbours
from strauss_scr.kernels.random import new_stream
from strauss_scr.kernels.state import State, Target, new_scalars
from strauss_scr.model.habitat import levelled
from strauss_scr.sampler.problem import Problem
from strauss_scr.seeds import derive
from strauss_scr.strauss.crowding import LIMIT, crowding
from strauss_scr.strauss.geometry import origin_of
from strauss_scr.strauss.process import simulate_centres


def start_state(
    problem: Problem, target: Target, new_rows: Callable[[], Animals], seed: int
) -> State:
    """Draw n, a, b and pi2 from across their range, and scatter rho and lambda about a guess."""
    survey, priors, most = problem.survey, problem.spec.priors, problem.capacity
    rng = np.random.default_rng(derive(seed, "start"))
    now = new_scalars()
    now.points = rng.integers(
        survey.n_animals, max(priors.max_population, survey.n_animals), endpoint=True
    )
    now.rho, now.lambda_, now.z = guess_detection(problem) * rng.lognormal(0, 0.3, size=3)
    now.pi1 = (now.points + 1) / (priors.max_population + 2)
    now.pi2 = rng.uniform(0.2, 0.95) if survey.n_periods > 1 else 1.0
    now.range_index = rng.integers(len(priors.ranges))
    now.b = priors.ranges[now.range_index]
    if target.interacting:
        fluid = LIMIT / 2 / crowding(1.0, now.b, max(now.points, 1), problem.domain.area)
        now.a = rng.uniform(0, min(priors.max_strength, fluid))

    animals = new_rows()
    centres = simulate_centres(problem.domain, n=most, a=0, b=0, seed=derive(seed, "centres"))
    centres[: survey.n_animals] = problem.homes
    animals.x[: len(centres)], animals.y[: len(centres)] = (centres - origin_of(problem.domain)).T
    mean, sd = problem.spec.beta_prior
    beta = rng.normal(mean, np.where(np.isinf(sd), 0, sd / 2))
    return State(
        now=now,
        beta=levelled(problem.spec, beta[1:])
        if problem.spec.habitat_model == "log-linear"
        else beta,
        extras=np.zeros(0),
        animals=animals,
        cells=new_neighbours(target.window, most, priors.ranges[-1]),
        stream=new_stream(seed),
        log_growth=np.zeros(most),
        present=np.zeros(len(target.data.histories.seen), dtype=np.int64),
        inhabited=aligned(len(animals.x)),
        trial=new_rows(),
        trial_beta=np.zeros(problem.n_effects),
        margin=aligned(len(animals.x)),
    )


def guess_detection(problem: Problem) -> np.ndarray:
    """rho, lambda and z by the method of moments, or their prior medians without the data."""
    survey, priors = problem.survey, problem.spec.priors
    rho, lambda_, z = (
        math.exp(prior.log_mean) for prior in (priors.rho, priors.lambda_, problem.spec.shape_prior)
    )
    rho = survey.recapture_spread or rho
    if survey.n_animals:
        weight = problem.spec.observation.weight(
            cdist(survey.mean_positions[:50], survey.traps), rho, z
        )
        exposure = (weight @ survey.effort.sum(axis=1)).mean()
        lambda_ = survey.n_captures / survey.n_animals / max(exposure, 1e-3 * survey.effort.max())
    return np.array([rho, lambda_, z])
