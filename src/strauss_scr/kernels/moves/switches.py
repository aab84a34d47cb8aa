"""Adding an optional term to the model, or taking it out, by reversible jumps (Green 1995)."""

import math
from collections.abc import Sequence

import numpy as np

from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.moves.walks import Walk
from strauss_scr.kernels.random import normal
from strauss_scr.kernels.structs import Doubles, Integers, virtual

FURTHEST = 7.0  # SDs from 0, beyond which a jump is so unlikely to pass that it is not worked out


@inline
def _log_normal(z: float) -> float:
    return -(z * z + np.log(2 * math.pi)) / 2


class SwitchCoefficient(Move):
    """A term of one coefficient, which enters at a normal draw while all others stay."""

    name = "optional terms"
    walk: Walk
    member: int
    mean: float
    sd: float

    def __init__(self, walk: Walk, member: int, width: float) -> None:
        """The draw is from the prior, with its SD multiplied by `width`."""
        mean, sd = walk.coefficients.mean[member], walk.coefficients.sd[member]
        super().__init__(walk.stream, walk=walk, member=member, mean=mean, sd=width * sd)

    @virtual
    def apply(self) -> None:
        walk, prior, j = self.walk, self.walk.coefficients, self.member
        walk.remember()
        adding = not prior.is_present(j)
        z = normal(self.stream) if adding else (prior.values[j] - self.mean) / self.sd
        log_proposal = _log_normal(z) - np.log(self.sd)
        if prior.lowest[j] == self.mean:
            z, log_proposal = abs(z), log_proposal + np.log(2)
        if abs(z) < FURTHEST:
            prior.values[j] = self.mean + z * self.sd if adding else prior.absent[j]
            hastings = -log_proposal if adding else log_proposal
            walk.keep_if(self.accepts(walk.log_ratio(0) + hastings))


def with_switches(walk: Walk, width: float = 0.25) -> Walk:
    """Let its optional SDs come and go. Given all else, most can enter only at a small value."""
    optional = np.flatnonzero(np.isfinite(walk.coefficients.absent)).tolist()
    walk.switches = tuple(SwitchCoefficient(walk, j, width) for j in optional)
    return walk


class SwitchEffects(Move):
    """A term that enters along the walk's own directions, so that the intercepts make room for it.

    The log posterior has a curvature near 1 along each direction, so its slope where the term is
    absent says how far away the mode is. The term enters at a standard normal draw about that mode.
    """

    name = "optional terms"
    walk: Walk
    rows: Integers  # of the directions that the term's coefficients lead
    moved: Integers  # by coefficient: 1 if it is the term's, or is present
    without: Doubles  # the coefficients without the term
    distances: Doubles  # from there to those with it, along each direction
    modes: Doubles

    def __init__(self, walk: Walk, members: Sequence[int], interval: int) -> None:
        super().__init__(
            walk.stream, interval, walk=walk, rows=np.flatnonzero(np.isin(walk.leading, members))
        )
        self.moved, self.without = np.zeros(len(walk.previous)), np.zeros(len(walk.previous))
        self.distances, self.modes = np.zeros((2, len(members)))

    @virtual
    def apply(self) -> None:
        walk = self.walk
        adding = not walk.coefficients.is_present(walk.leading[self.rows[0]])
        walk.remember()
        self._take_out()
        if self._is_too_far():
            return
        self._find_modes(adding)
        log_proposal = 0.0
        for k, row in enumerate(self.rows):
            if adding:
                self.distances[k] = self.modes[k] + normal(self.stream)
            log_proposal += _log_normal(self.distances[k] - self.modes[k])
            log_proposal -= np.log(walk.directions[row, walk.leading[row]])
        if self._is_too_far():
            return
        self._go_without()
        for k in range(len(self.rows) if adding else 0):
            self._advance(walk.coefficients.values, k, self.distances[k])
        hastings = -log_proposal if adding else log_proposal
        walk.keep_if(self.accepts(walk.log_ratio(0) + hastings))

    @step
    def _take_out(self) -> None:
        """Find `without` and `distances`. No direction moves an earlier one's leader."""
        walk, prior = self.walk, self.walk.coefficients
        for j in range(len(self.without)):
            self.without[j], self.moved[j] = prior.values[j], prior.is_present(j)
        for row in self.rows:
            self.moved[walk.leading[row]] = 1
        for k, row in enumerate(self.rows):
            j = walk.leading[row]
            self.distances[k] = (self.without[j] - prior.absent[j]) / walk.directions[row, j]
            self._advance(self.without, k, -self.distances[k])
            self.without[j] = prior.absent[j]

    @step
    def _find_modes(self, absent: bool) -> None:
        walk, base = self.walk, 0.0
        if not absent:
            self._go_without()
            base = walk.whole_gain(0)
            walk.keep_if(False)
        for k in range(len(self.rows)):
            self._go_without()
            self._advance(walk.coefficients.values, k, 1.0)
            self.modes[k] = walk.whole_gain(0) - base + 0.5
            walk.keep_if(False)

    @inline
    def _is_too_far(self) -> bool:
        square = 0.0
        for distance in self.distances:
            square += distance**2
        return not square < FURTHEST**2 + 3 * len(self.rows)

    @inline
    def _go_without(self) -> None:
        for j in range(len(self.without)):
            self.walk.coefficients.values[j] = self.without[j]

    @inline
    def _advance(self, values: Doubles, k: int, distance: float) -> None:
        for j in range(len(values)):
            values[j] += distance * self.walk.directions[self.rows[k], j] * self.moved[j]
