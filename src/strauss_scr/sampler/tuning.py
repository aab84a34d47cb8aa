"""The proposals' first sizes, and how warm-up improves them."""

import math

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.lanes import aligned
from strauss_scr.kernels.moves.centres import Shifts
from strauss_scr.kernels.schedules import Trace, Tuning
from strauss_scr.kernels.state import State, Target, Walks
from strauss_scr.sampler.births import even_nursery, fitted_nursery
from strauss_scr.sampler.problem import Problem

ACCEPTANCE = 0.4
HUMP, HUMPED_ACCEPTANCE = 0.95, 0.3
FEWEST_JUMPS = 16
SWEEPS = {"strauss": 4, "independence": 2}  # the Strauss model's slow mode is in the centres


def new_walks(directions: NDArray[np.float64], humped: bool) -> Walks:
    offered, accepted = np.zeros((2, len(directions)))
    return Walks(np.array(directions, order="C"), offered, accepted, HUMP * humped)


def first_tuning(problem: Problem, target: Target, state: State) -> Tuning:
    survey, priors = problem.survey, problem.spec.priors
    published = problem.schedule == "published"
    captures = np.maximum(target.data.histories.captures, 1)
    size = min(state.now.rho, math.sqrt(problem.domain.area) / 2) * 1.7 / np.sqrt(captures)

    def random_walk() -> Shifts:
        shifts = Shifts(*aligned(5, len(size)))
        shifts.memory[:], shifts.size[:] = 1, size
        return shifts

    # The captures fix lambda rho^2 better than either, so the tuned step in rho keeps it.
    detection = np.array([[0.5, 0 if published else -1, 0], [0, 1, 0], [0, 0, 1]])
    detection = detection[: 3 if problem.spec.observation.detection == "hazard-rate" else 2]
    interaction = np.diag([0.3] if published else [0.05, 0.1 * priors.ranges[-1]])
    return Tuning(
        walk=random_walk(),
        leap=random_walk(),
        detection=new_walks(detection * 2.4 / math.sqrt(survey.n_captures + 4), not published),
        interaction=new_walks(interaction, False),
        effects=new_walks(np.eye(problem.n_effects) * 2.4 / math.sqrt(survey.n_animals + 4), True),
        nursery=even_nursery(target.window),
        sweeps=1 if published else SWEEPS[problem.spec.model],
        jumps=max(priors.max_population - survey.n_animals, FEWEST_JUMPS),
    )


def adapt(problem: Problem, target: Target, state: State, tuning: Tuning, trace: Trace) -> Tuning:
    """Retune after one window of warm-up, whose trace has a snapshot for every few draws."""
    m, draws = problem.survey.n_animals, len(trace.scalars)
    walk, leap = tuning.walk, tuning.leap
    own = problem.own.certain  # the rest are often parked, and keep their first size
    walk.size[:own] *= _rescaling(walk.accepted[:own], draws)
    uncaught = (trace.scalars["points"] - m).sum()
    # Uncaught animals trade rows, so theirs must all be alike.
    walk.size[m:] *= _rescaling(walk.accepted[m:].sum(), uncaught)
    walk.size[:] = np.minimum(walk.size, math.sqrt(problem.domain.area))
    walk.accepted[:] = 0

    # A leap is a fresh draw from a normal fitted to the centre, a little wider than it.
    centres = trace.centres[:, :, :own]
    leap.home_x[:own], leap.home_y[:own] = centres.mean(axis=0)
    leap.memory[:own] = 0
    spread = np.sqrt(centres.var(axis=0).mean(axis=0))
    leap.size[:own] = 1.1 * np.maximum(spread, walk.size[:own] / 4)
    leap.size[own:] = walk.size[own:]

    for walks in (tuning.detection, tuning.interaction, tuning.effects):
        resize(walks)
    return tuning._replace(
        nursery=fitted_nursery(state, target),
        jumps=max(int(uncaught) // draws // 2, FEWEST_JUMPS),
    )


def resize(walks: Walks) -> NDArray[np.float64]:
    """Scale each direction by how often it was accepted. Returns the factors."""
    factors = _rescaling(
        walks.accepted, walks.offered, HUMPED_ACCEPTANCE if walks.hump else ACCEPTANCE
    )
    walks.directions[:] *= factors[:, None]
    walks.offered[:] = walks.accepted[:] = 0
    return factors


def _rescaling(accepted: NDArray, offered: NDArray | int, aim: float = ACCEPTANCE) -> NDArray:
    return np.exp(2.5 * (accepted - aim * offered) / (offered + 10))
