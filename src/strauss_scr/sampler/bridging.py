"""Carrying b from one range to the next, where many animals tie it to their centres.

Given the centres, the pairs between two ranges all but forbid a change of b. Annealing the centres
along the way (Neal 1996) makes it possible, in about as many sweeps as that log ratio's variance.
"""

import math
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from strauss_scr.kernels.moves.annealing import Pattern, anneal
from strauss_scr.kernels.shelf import Shelf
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


class Bridge:
    """For populations that share a and b. It holds their proposals, so it lasts until retuning."""

    def __init__(self, group: Sequence[Chain]) -> None:
        self._priors, self._stream = group[0].problem.spec.priors, group[0].state.stream
        self._nows = [member.state.now for member in group]
        self._areas = [member.problem.domain.area for member in group]
        self._moved = [array for member in group for array in _moved(member)]
        # Numba takes longer to look into a chain's tuples than to cross a short bridge.
        self._patterns = Shelf(Pattern(m.state, m.target, m.tuning.leap, m.tools[0]) for m in group)

    def cross(self) -> None:
        """One Metropolis-Hastings move to a neighbouring range."""
        now, priors = self._nows[0], self._priors
        rng = np.random.default_rng(derive(int(self._stream[0]), "bridge"))
        k = int(now.range_index + rng.choice([-1, 1]))
        if not 0 <= k < len(priors.ranges):
            return
        b = priors.ranges[k]
        log_jacobian = rng.uniform(*RIDGE) * math.log(now.b / b)
        if (a := now.a * math.exp(log_jacobian)) >= priors.max_strength:
            return
        sweeps = min(int(SWEEPS_PER_VARIANCE * self._variance(a, b)), MOST_SWEEPS)
        before = [array.copy() for array in self._moved]
        log_weight = anneal(self._patterns, a, k, sweeps, bool(rng.integers(2)))
        if math.log(rng.random()) < log_jacobian + log_weight:
            for own in self._nows:
                own["a"], own["b"], own["range_index"] = a, b, k
        else:
            for array, values in zip(self._moved, before, strict=True):
                array[...] = values

    def _variance(self, a: float, b: float) -> float:
        """Roughly, and the same in both directions."""
        now = self._nows[0]
        sizes = np.array([own["points"] - own["parked"] for own in self._nows])
        pairs = math.pi * abs(b**2 - now.b**2) * (sizes**2 / 2 / self._areas).sum()
        return a * now.a * math.exp(-(a + now.a) / 4) * pairs


def _moved(member: Chain) -> list[np.ndarray]:
    cells = member.state.cells
    return [*member.state.animals, cells.x, cells.y, cells.slot, cells.spill]
