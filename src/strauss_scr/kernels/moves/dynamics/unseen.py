"""Adding and removing the whole lives of animals that were never caught."""

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.moves.dynamics.life_move import LifeMove, OpenPopulation
from strauss_scr.kernels.process.dynamics.demography import LOG_SURVIVAL, SCALE
from strauss_scr.kernels.process.dynamics.residences import NONE
from strauss_scr.kernels.random import integer, uniform
from strauss_scr.kernels.structs import Integers, Variable, virtual

BATCH = 16  # lives that are drawn and evaluated together
FEWEST_PROPOSALS = 12


class ChangeUnseenLives(LifeMove):
    """For each period of entry, lives are added until one is refused, then removed likewise.

    A new life is simulated as that of an animal with no neighbours.
    """

    name = "lives: never caught"
    lengths: Integers  # of each period's run
    unseen: Integers  # the first residences of the lives that enter in the present run's period
    batch: Integers
    unseen_sums: Integers  # by period, over the runs since the last tuning
    runs: Variable[int]

    def __init__(self, population: OpenPopulation) -> None:
        periods, limit = len(population.sites), population.lives.limit
        super().__init__(population, unseen=np.zeros(limit), batch=np.zeros(BATCH))
        self.lengths = np.r_[limit, np.full(periods - 1, limit // 3)] + FEWEST_PROPOSALS
        self.unseen_sums = np.zeros(periods, np.int32)

    def tune(self, draws: NDArray) -> None:
        self.lengths[:] = self.unseen_sums // max(self.runs, 1) + FEWEST_PROPOSALS
        self.unseen_sums[:] = self.runs = 0

    @virtual
    def apply(self) -> None:
        for t in range(len(self.lengths)):
            self._run(t)
            self.population.finish(t)
        self.runs += 1

    @step
    def _run(self, t: int) -> None:
        lives, unseen, count = self.lives, self.unseen, 0
        for i in lives.members[t, : lives.size(t)]:
            if lives.before[i] == NONE and self._is_unseen(i):
                unseen[count] = i
                count += 1
        adding, left = uniform(self.stream) < 0.5, 0
        for _ in range(self.lengths[t]):
            before = count
            if adding:
                left = (left or self._draw_batch(t)) - 1
                if self._add(self.batch[left], count + 1):
                    unseen[count] = self.batch[left]
                    count += 1
            elif count:
                k = integer(self.stream, 0, count)
                if self._remove(unseen[k], count):
                    count -= 1
                    unseen[k] = unseen[count]
            adding ^= count == before
        for first in self.batch[:left]:
            self._discard(first)
        self.unseen_sums[t] += count

    @inline
    def _is_unseen(self, i: int) -> bool:
        while i != NONE and not self.lives.has_records(i):
            i = self.lives.after[i]
        return i == NONE

    @step
    def _draw_batch(self, t: int) -> int:
        for k in range(BATCH):
            self.batch[k] = self._draw_life(t)
        for later in range(t, len(self.lengths)):
            if self.lives.waiting[later]:
                self.population.evaluate_waiting(later)
        return BATCH

    @step
    def _draw_life(self, entry: int) -> int:
        """Simulate a life. Returns its first residence."""
        lives = self.lives
        traits = self.population.draw_traits(NONE)
        x, y = self.lives.sites.draw()
        first = i = lives.propose(entry, x, y, traits, NONE)
        for t in range(entry + 1, len(lives.periods)):
            rates = lives.rates.alone[lives.entry_of(i)]
            if np.log(uniform(self.stream)) > rates[LOG_SURVIVAL]:
                break
            to_x, to_y, diverted, across, up = lives.draw_step(i, rates[SCALE])
            lives.link(i, lives.propose(t, to_x, to_y, traits, NONE))
            i = lives.after[i]
            lives.note_step(i, diverted, across, up)
        return first

    @step
    def _log_weight(self, first: int, unseen: int) -> float:
        """Find all of the ratio for adding a life, but for the change in the lives' density."""
        lives, i, (x, y) = self.lives, first, self.lives.centre(first)
        value = -np.log(unseen) - lives.log_shares[0, lives.traits(i)]
        value -= lives.sites.score(x, y)
        while i != NONE:
            rates = lives.rates.alone[lives.entry_of(i)]
            value += lives.log_likelihood(i) - lives.log_fate(i, lives.after[i] != NONE, rates)
            i = lives.after[i]
        return value

    @step
    def _add(self, first: int, unseen: int) -> bool:
        lives, i, added = self.lives, first, False
        while i != NONE and lives.size(lives.period[i]) < lives.limit:
            i = lives.after[i]
        if i == NONE:
            lives.gain = 0.0
            self._attach(first)
            added = self.keeps_change(self._log_weight(first, unseen))
            if not added:
                self._detach(first)
                self.population.settling.update()
        if not added:
            self._discard(first)
        return added

    @step
    def _remove(self, first: int, unseen: int) -> bool:
        self.lives.gain = 0.0
        self._detach(first)
        if self.keeps_change(-self._log_weight(first, unseen)):
            self._discard(first)
            return True
        self._attach(first)
        self.population.settling.update()
        return False

    @step
    def _attach(self, i: int) -> None:
        while i != NONE:
            self.lives.attach(i)
            i = self.lives.after[i]

    @step
    def _detach(self, i: int) -> None:
        while self.lives.after[i] != NONE:
            i = self.lives.after[i]
        while i != NONE:
            self.lives.detach(i)
            i = self.lives.before[i]

    @step
    def _discard(self, i: int) -> None:
        while i != NONE:
            later = self.lives.after[i]
            self.lives.discard(i)
            i = later
