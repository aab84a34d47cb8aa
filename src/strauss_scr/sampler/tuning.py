"""The proposals' first sizes, and how warm-up improves them."""

import math

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.lanes import aligned
from strauss_scr.kernels.moves.centres import Shifts
from strauss_scr.kernels.schedules import Trace, Tuning
from strauss_scr.kernels.state import State, Walks
from strauss_scr.sampler.births import even_nursery, fitted_nursery
from strauss_scr.sampler.problem import Problem

ACCEPTANCE = 0.4
HUMP, HUMPED_ACCEPTANCE = 0.95, 0.3
FEWEST_JUMPS = 16
SWEEPS = {"strauss": 4, "independence": 2}  # the Strauss model's slow mode is in the centres


def first_tuning(problem: Problem, state: State) -> Tuning:
    survey, priors = problem.survey, problem.spec.priors
    published = problem.schedule == "published"
    captures = np.maximum(problem.target.data.histories.captures, 1)
    size = min(state.now.rho, math.sqrt(problem.domain.area) / 2) * 1.7 / np.sqrt(captures)

    def random_walk() -> Shifts:
        shifts = Shifts(*aligned(5, len(size)))
        shifts.memory[:], shifts.size[:] = 1, size
        return shifts

    def walks(directions: NDArray[np.float64], humped: bool) -> Walks:
        offered, accepted = np.zeros((2, len(directions)))
        return Walks(np.array(directions, order="C"), offered, accepted, HUMP * humped)

    # The captures fix lambda rho^2 better than either, so the tuned step in rho keeps it.
    detection = np.array([[0.5, 0 if published else -1, 0], [0, 1, 0], [0, 0, 1]])
    detection = detection[: 3 if problem.spec.observation.detection == "hazard-rate" else 2]
    interaction = np.diag([0.3] if published else [0.05, 0.1 * priors.ranges[-1]])
    return Tuning(
        walk=random_walk(),
        leap=random_walk(),
        detection=walks(detection * 2.4 / math.sqrt(survey.n_captures + 4), not published),
        interaction=walks(interaction, False),
        effects=walks(np.eye(problem.n_effects) * 2.4 / math.sqrt(survey.n_animals + 4), True),
        nursery=even_nursery(problem.target.window),
        sweeps=1 if published else SWEEPS[problem.spec.model],
        jumps=max(priors.max_population - survey.n_animals, FEWEST_JUMPS),
    )


def adapt(problem: Problem, state: State, tuning: Tuning, trace: Trace) -> Tuning:
    """Retune after one window of warm-up, whose trace has a snapshot for every few draws."""
    m, draws = problem.survey.n_animals, len(trace.scalars)
    walk, leap = tuning.walk, tuning.leap
    walk.size[:m] *= _rescaling(walk.accepted[:m], draws)
    uncaught = (trace.scalars["points"] - m).sum()
    # Uncaught animals trade rows, so theirs must all be alike.
    walk.size[m:] *= _rescaling(walk.accepted[m:].sum(), uncaught)
    walk.size[:] = np.minimum(walk.size, math.sqrt(problem.domain.area))
    walk.accepted[:] = 0

    # A leap is a fresh draw from a normal fitted to the centre, a little wider than it.
    centres = trace.centres[:, :, :m]
    leap.home_x[:m], leap.home_y[:m] = centres.mean(axis=0)
    leap.memory[:m] = 0
    leap.size[:m] = 1.1 * np.maximum(np.sqrt(centres.var(axis=0).mean(axis=0)), walk.size[:m] / 4)
    leap.size[m:] = walk.size[m:]

    for walks in (tuning.detection, tuning.interaction, tuning.effects):
        aim = HUMPED_ACCEPTANCE if walks.hump else ACCEPTANCE
        walks.directions[:] *= _rescaling(walks.accepted, walks.offered, aim)[:, None]
        walks.offered[:] = walks.accepted[:] = 0
    return tuning._replace(
        nursery=fitted_nursery(state, problem.target),
        jumps=max(int(uncaught) // draws // 2, FEWEST_JUMPS),
    )


def _rescaling(accepted: NDArray, offered: NDArray | int, aim: float = ACCEPTANCE) -> NDArray:
    return np.exp(2.5 * (accepted - aim * offered) / (offered + 10))
