"""Fresh steps for animals in the periods in which they were not caught."""

import math

import numpy as np

from strauss_scr.kernels.moves.centres import CentreMove
from strauss_scr.kernels.process.dynamics.demography import SCALE, Demography
from strauss_scr.kernels.process.dynamics.residences import NONE
from strauss_scr.kernels.random import normal
from strauss_scr.kernels.structs import virtual


class RedrawSteps(CentreMove):
    """Offer each such centre a place from the normal bridge between its neighbours in time."""

    name = "centres: between periods"
    lives: Demography

    @virtual
    def apply(self) -> None:
        lives, animals, proposed = self.lives, self.site.animals, self.site.proposed
        for row in range(animals.n):
            i, x, y, precision = self.site.process.slot[row], 0.0, 0.0, 0.0
            before, after = lives.before[i], lives.after[i]
            proposed.x[row], proposed.y[row] = animals.x[row], animals.y[row]
            proposed.log_ratio[row] = -math.inf
            if row < animals.caught or before == after:  # then both are NONE
                continue
            if before != NONE:
                precision = lives.own_rates[before, SCALE] ** -2
                earlier = lives.centre(before)
                x, y = precision * earlier[0], precision * earlier[1]
            if after != NONE:  # its own scale would change with its neighbours
                own = lives.rates.alone[lives.entry_of(i), SCALE] ** -2
                later = lives.centre(after)
                x, y, precision = x + own * later[0], y + own * later[1], precision + own
            x, y, size = x / precision, y / precision, 1 / np.sqrt(precision)
            across, up = normal(self.stream), normal(self.stream)
            proposed.x[row], proposed.y[row] = x + size * across, y + size * up
            old = precision * ((animals.x[row] - x) ** 2 + (animals.y[row] - y) ** 2)
            proposed.log_ratio[row] = (across**2 + up**2 - old) / 2
        self.evaluate(animals.n)
        self.site.process.shift(proposed, animals.n)
        self.keep_accepted(animals.n)
