"""What a chain holds, and what its moves share."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.detection import Curve
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.lanes import Floats
from strauss_scr.kernels.likelihood import Animals, Data, Rates, copy_row
from strauss_scr.kernels.neighbours import Neighbours, insert, remove
from strauss_scr.kernels.random import Stream, integer, normal, uniform
from strauss_scr.kernels.window import Window

# `points` is the paper's n. The population `n` is smaller in the thinned model, and by
# the `parked` rows: caught animals of unknown class that are now in another population.
SCALARS = np.dtype(
    [(name, np.int64) for name in ("n", "points", "parked", "range_index")]
    + [(name, float) for name in ("rho", "lambda_", "z", "a", "b", "pi1", "pi2", "log_density_a0")]
)


def new_scalars() -> Any:
    return np.zeros(1, SCALARS).view(np.recarray)[0]


class Prior(NamedTuple):
    max_population: int
    inclusion: tuple[float, float]  # pi1's beta distribution
    log_birth_odds: NDArray[np.float64]  # by n, with pi1 summed out and a = 0
    log_mean: tuple[float, float, float]  # of rho, lambda and z
    log_sd: tuple[float, float, float]
    max_strength: float
    ranges: NDArray[np.float64]
    continuous_range: bool
    effects: NDArray[np.float64]  # (2, p): the means and SDs of beta


class Target(NamedTuple):
    """The posterior to be sampled."""

    window: Window
    data: Data
    prior: Prior
    detection: int
    interacting: bool  # False for the independence model, which keeps no neighbours


class State(NamedTuple):
    """Rows 0 to m are the caught animals, and rows m to `now.points` the uncaught ones."""

    now: Any  # a record of SCALARS
    beta: NDArray[np.float64]
    extras: NDArray[np.float64]  # the parameters of kernels/varying, which populations share
    animals: Animals
    cells: Neighbours
    stream: Stream
    log_growth: NDArray[np.float64]  # log c_(n+1) / (|D| c_n) at the current a and b, by n
    present: NDArray[np.int64]  # animals in each period
    inhabited: Floats  # 1 or 0, by row
    trial: Animals  # proposals
    trial_beta: NDArray[np.float64]
    margin: Floats  # by how much each proposal passes its Metropolis test so far


class Walks(NamedTuple):
    """Random walks: each row is a direction, scaled to its step size."""

    directions: NDArray[np.float64]
    offered: NDArray[np.float64]
    accepted: NDArray[np.float64]
    hump: float  # steps are normal about plus or minus this, with variance 1 in all


@inline
def live(state: State) -> int:
    return state.now.points - state.now.parked


@inline
def step_size(stream: Stream, walks: Walks) -> float:
    """Two humps waste few steps on tiny moves (Yang and Rodriguez 2013); 0 gives a plain normal."""
    hump = walks.hump if uniform(stream) < 0.5 else -walks.hump
    return hump + math.sqrt(1 - hump**2) * normal(stream)


@inline
def rates_of(now: Any, detection: int) -> Rates:
    return Rates(Curve(detection, now.rho, now.z), now.lambda_, now.pi2)


@inline
def _move_row(state: State, source: int, target: int) -> None:
    copy_row(state.animals, source, state.animals, target)
    state.cells.slot[target] = state.cells.slot[source]


@inline
def admit(state: State, m: int, interacting: bool, row: int) -> None:
    """Add a trial row to the population, at a random place so that the rows stay exchangeable."""
    place = integer(state.stream, m, state.now.points + 1)
    _move_row(state, place, state.now.points)
    copy_row(state.trial, row, state.animals, place)
    if interacting:
        insert(state.cells, place, state.animals.x[place], state.animals.y[place])
    state.now.points += 1


@inline
def dismiss(state: State, interacting: bool, row: int) -> None:
    if interacting:
        remove(state.cells, row)
    state.now.points -= 1
    _move_row(state, state.now.points, row)


@step
def step_effects(state: State, prior: Prior, direction: NDArray[np.float64], size: float) -> float:
    """Set `trial_beta` to beta + size * direction. Returns the log ratio of their priors."""
    log_ratio = 0.0
    for k in range(len(state.beta)):
        state.trial_beta[k] = state.beta[k] + size * direction[k]
        mean, sd = prior.effects[0, k], prior.effects[1, k]
        log_ratio += ((state.beta[k] - mean) ** 2 - (state.trial_beta[k] - mean) ** 2) / (2 * sd**2)
    return log_ratio


@inline
def keep_effects(state: State) -> None:
    for k in range(len(state.beta)):
        state.beta[k] = state.trial_beta[k]
