"""Ways to hold one move to the plain log posterior."""

from dataclasses import replace

import numpy as np
from hypothesis import HealthCheck, Phase, assume, settings
from hypothesis import strategies as st
from scipy.special import softmax

from sampler.small import LIMIT, error
from sampler.states import log_posterior_of
from strauss_scr.sampler.terms import log_posterior

SEEDS = st.integers(0, 10**6)


def examples(count):
    # A seed that fails has no simpler form to shrink to.
    return settings(
        max_examples=count, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
    )


def find(chain, name, last=False):
    """The first or last move of a class, or of a subclass that only tunes it."""
    found = [m for m in chain.moves if name in (c.__name__ for c in type(m).__mro__)]
    assume(found)
    return found[-last]


def ratio_error(chain, move, reversible_for, **explicit):
    """Make the move until it has been accepted, and compare its sum with the plain one."""

    def level():
        return log_posterior_of(chain, **explicit) - reversible_for(chain, move)

    before, move.log_ratios = level(), 0.0
    for _ in range(100):
        move.apply()
        if abs(move.log_ratios) > 0.3:
            return abs(level() - before - move.log_ratios)
    return assume(False)


def repeated(move, read, count=4000, before=lambda: None):
    return np.array([(before(), move.apply(), read())[-1] for _ in range(count)])


def assert_follows(chain, draws, grid, state_at, log_jacobian=0.0):
    """Compare the means and mean squares of (draws, p) with those over a grid, (points, p)."""
    levels = np.array([log_posterior(chain.state.spec, state_at(*x)) for x in grid])
    chances = softmax(levels + log_jacobian)
    for power in (1, 2):
        for column, values in zip(draws.T**power, np.transpose(grid) ** power, strict=True):
            exact = chances @ values
            # A value that is visited a few times, or never, shows no error of its own.
            spread = max(error(column), 10 * np.ptp(values) / len(column))
            assert abs(column.mean() - exact) <= LIMIT * spread


def between(low, high, count=100):
    return low + (high - low) * (np.arange(count) + 0.5) / count


def with_values(state, **changes):
    return replace(state, values=replace(state.values, **changes))


def with_own(state, numbers, **changes):
    members = enumerate(state.populations)
    return replace(
        state, populations=[replace(p, **changes) if k in numbers else p for k, p in members]
    )


def symmetric(chain, move):
    return 0.0


def normal_about_home(chain, move):
    animals = move.site.animals
    squares = (animals.x - move.home_x) ** 2 + (animals.y - move.home_y) ** 2
    return -np.sum((squares * (1 - move.memory**2) / (2 * move.size**2))[: animals.n], dtype=float)
