"""Carrying b from one range to the next, where many animals tie it to their centres.

Given the centres, the pairs between two ranges all but forbid a change of b. Annealing the centres
along the way (Neal 1996) makes it possible, in about as many sweeps as that log ratio's variance.
"""

import math
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from strauss_scr.kernels.moves.annealing import anneal
from strauss_scr.sampler.chain import Chain
from strauss_scr.seeds import derive

FEWEST_POINTS = 600  # that share a b; with fewer, the plain moves do better for their cost
SWEEPS_PER_VARIANCE = 0.6
MOST_SWEEPS = 1000
DRAWS_BETWEEN = 4
RIDGE = (0.5, 2.5)  # the powers of b by which a may fall as b grows


def tied_groups(members: Sequence[Chain]) -> list[list[Chain]]:
    """The sets of populations that share a and b, and are large enough to need bridges."""
    first = members[0].problem
    if first.constants is None or first.schedule != "tuned" or len(first.spec.priors.ranges) < 2:
        return []

    def labels(member: Chain) -> tuple[str, ...]:
        return tuple(first.spec.design.group(name, member.problem.own) for name in "ab")

    groups = {key: list(group) for key, group in groupby(sorted(members, key=labels), labels)}
    if any(len({key[k] for key in groups}) < len(groups) for k in (0, 1)):
        return []  # a and b are shared by different sets, so they cannot move together
    return [g for g in groups.values() if sum(m.problem.capacity for m in g) >= FEWEST_POINTS]


def bridge(group: Sequence[Chain]) -> None:
    """One Metropolis-Hastings move to a neighbouring range."""
    first = group[0]
    now, priors = first.state.now, first.problem.spec.priors
    rng = np.random.default_rng(derive(int(first.state.stream[0]), "bridge"))
    k = int(now.range_index + rng.choice([-1, 1]))
    if not 0 <= k < len(priors.ranges):
        return
    b = priors.ranges[k]
    log_ratio = rng.uniform(*RIDGE) * math.log(now.b / b)  # the Jacobian of a
    if (a := now.a * math.exp(log_ratio)) >= priors.max_strength:
        return
    sweeps = min(int(SWEEPS_PER_VARIANCE * sum(_variance(m, a, b) for m in group)), MOST_SWEEPS)
    backwards, before = bool(rng.integers(2)), []
    for member in group:
        state, constants = member.state, member.problem.constants
        assert constants
        n = state.now.points - state.now.parked
        before.append([array.copy() for array in _moved(member)])
        log_ratio += float(
            constants.log_constant(now.a, now.b, n) - constants.log_constant(a, b, n)
        )
        log_ratio -= anneal(state, member.target, member.tuning.leap, a, b, sweeps, backwards)
    accepted = math.log(rng.random()) < log_ratio
    for member, saved in zip(group, before, strict=True):
        if accepted:
            member.state.now.a, member.state.now.b, member.state.now.range_index = a, b, k
        else:
            for array, values in zip(_moved(member), saved, strict=True):
                array[...] = values


def _variance(member: Chain, a: float, b: float) -> float:
    """Roughly, and the same in both directions."""
    now = member.state.now
    n = now.points - now.parked
    pairs = n**2 / 2 * math.pi * abs(b**2 - now.b**2) / member.problem.domain.area
    return a * now.a * math.exp(-(a + now.a) / 4) * pairs


def _moved(member: Chain) -> list[np.ndarray]:
    cells = member.state.cells
    return [*member.state.animals, cells.x, cells.y, cells.slot, cells.spill]
