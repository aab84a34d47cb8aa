"""Exchanging steps that the domain's edge diverts for those that it does not, and the reverse."""

import math

import numpy as np

from strauss_scr.kernels.jit import step
from strauss_scr.kernels.moves.dynamics.life_move import OpenPopulation
from strauss_scr.kernels.moves.dynamics.whole import WholeLifeMove
from strauss_scr.kernels.process.dynamics.demography import LOG_SCALE, SCALE
from strauss_scr.kernels.process.dynamics.residences import NONE
from strauss_scr.kernels.random import integer
from strauss_scr.kernels.structs import Doubles2, Integers, virtual


class RetakeStep(WholeLifeMove):
    """Offer each life one of its steps afresh.

    Other moves of centres leave alone which steps were diverted.
    """

    name = "lives: steps"
    # By a life's first residence: the one that the step leads to, and the step that it lacks now.
    chosen: Integers
    other: Doubles2  # whether it is diverted, across and up

    def __init__(self, population: OpenPopulation) -> None:
        count = len(population.lives.period)
        super().__init__(population, chosen=np.zeros(count), other=np.zeros((count, 3)))

    @virtual
    def propose(self, first: int) -> float:
        lives, origin = self.lives, self._any_but_last(first)
        if origin == NONE:
            return -math.inf
        # Its own scale could change with its neighbours before the decision.
        rates = lives.rates.alone[lives.entry_of(origin)]
        x, y, diverted, across, up = lives.draw_step(origin, rates[SCALE])
        self.chosen[first] = i = lives.after[origin]
        self.other[first, 0], self.other[first, 1], self.other[first, 2] = diverted, across, up
        offered = lives.dispersal.log_density(across, up, rates[SCALE], rates[LOG_SCALE])
        return lives.log_step(origin, rates) - offered + self.carry(i, x, y, False)

    @step
    def _any_but_last(self, first: int) -> int:
        lives, last = self.lives, first
        while lives.after[last] != NONE:
            last = lives.after[last]
        if last == first:
            return NONE
        for _ in range(1 + integer(self.stream, 0, lives.period[last] - lives.period[first])):
            last = lives.before[last]
        return last

    @virtual
    def exchange(self, first: int) -> None:
        lives, i, other = self.lives, self.chosen[first], self.other[first]
        present = lives.diverted[i], lives.step_across[i], lives.step_up[i]
        origin, rates = lives.before[i], lives.own_rates[lives.before[i]]
        lives.gain -= lives.log_step(origin, rates)
        lives.note_step(i, other[0] > 0, other[1], other[2])
        lives.gain += lives.log_step(origin, rates)
        other[0], other[1], other[2] = present
