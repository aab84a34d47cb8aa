"""An open population on boundless ground. It shares no code with the model, and has no edge."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from strauss_scr.studies.worlds.centres import FAR
from strauss_scr.studies.worlds.waiting import race
from strauss_scr.survey.trap_grid import trap_grid
from strauss_scr.survey.trapping import HECTARE, Survey

TRAPS, OCCASIONS = trap_grid(columns=8, rows=8, spacing=20, corner=(0, 0)), 4


@dataclass(frozen=True)
class OpenWorld:
    """The rates are for one unit of time. Recruits make up for deaths, so density is steady."""

    survival: float
    dispersal: float
    intervals: tuple[float, ...]
    density: float = 11.0  # per hectare
    rho: float = 12.0
    lambda_: float = 0.3

    @property
    def recruitment(self) -> float:
        return 1 - self.survival


class Trapped(NamedTuple):
    survey: Survey
    centres: list[NDArray[np.float64]]  # by period, of every animal that is alive


def simulate_open_world(world: OpenWorld, seed: int) -> Trapped:
    """Fill ground so wide that no animal from beyond it could come near the traps."""
    rng = np.random.default_rng(seed)
    margin = FAR * world.rho + 8 * world.dispersal * sum(world.intervals) ** 0.5
    low, high = TRAPS.min(axis=0) - margin, TRAPS.max(axis=0) + margin
    expected = world.density * np.prod(high - low) / HECTARE
    places, alive, centres, captures = np.empty((0, 2)), np.empty(0, bool), [], []
    for period, interval in enumerate((np.inf, *world.intervals)):
        lasting = world.survival**interval
        alive &= rng.random(len(alive)) < lasting
        places[alive] += rng.normal(0, world.dispersal * interval**0.5, (alive.sum(), 2))
        newcomers = rng.uniform(low, high, (rng.poisson(expected * (1 - lasting)), 2))
        places, alive = np.vstack([places, newcomers]), np.r_[alive, np.ones(len(newcomers), bool)]
        centres.append(places[alive])
        squares = ((centres[-1][:, None] - TRAPS) ** 2).sum(axis=2)
        rates = world.lambda_ * np.exp(-squares / (2 * world.rho**2))
        near = rates.sum(axis=1) > 1e-12
        animals, rates = np.flatnonzero(alive)[near], np.maximum(rates[near], 1e-300)
        for occasion in range(period * OCCASIONS, (period + 1) * OCCASIONS):
            caught = race(rng.exponential(size=rates.shape) / rates, single_catch=False)
            captures += [(animals[i], occasion, trap) for i, trap in caught]
    rows = np.array(captures)
    rows[:, 0] = np.unique(rows[:, 0], return_inverse=True)[1]
    return Trapped(Survey.from_arrays(TRAPS, (OCCASIONS,) * len(centres), rows), centres)
