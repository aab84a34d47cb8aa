"""Moves of occupied traps' latent variables: the times of capture, and the occupants' rate."""

import numpy as np

from strauss_scr.kernels.elementary import least
from strauss_scr.kernels.jit import step
from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.moves.presence import TrappedSite
from strauss_scr.kernels.observation.occupancy import OccupiedTrapModel
from strauss_scr.kernels.random import gamma, uniform
from strauss_scr.kernels.simd import WIDTH, fma, load, splat, total
from strauss_scr.kernels.structs import Floats, Floats2, Integers, Integers2, Variable, virtual


class DrawOccupantRate(Move):
    """A Gibbs draw, under an exponential prior with a mean of 1 for the usual effort."""

    model: OccupiedTrapModel
    occupants: int
    usual_effort: float

    @virtual
    def apply(self) -> None:
        time = self.model.total_open_time + self.usual_effort
        self.model.occupant_rate = gamma(self.stream, self.occupants + 1.0) / time


class RedrawTimes(Move):
    """Offer a uniform time to each capture of the next few occasions. Follows `DrawPresence`."""

    name = "times of capture"
    trapped: TrappedSite
    model: OccupiedTrapModel
    period: Integers  # by occasion
    group: Integers2  # (histories, K): the occasion's group, or -1 after a removal
    capture: Integers2  # (histories, K), or -1
    occasions: int  # in one move
    next_occasion: Variable[int]
    # The rates on one occasion, by slot: of all that are present and not caught, and of each catch.
    uncaught_rate: Floats
    caught_rates: Floats2

    @virtual
    def apply(self) -> None:
        for _ in range(self.occasions):
            self._find_rates(self.next_occasion)
            self._offer_times(self.next_occasion)
            self.next_occasion = (self.next_occasion + 1) % len(self.period)
        site = self.trapped.site
        self.model.update_times_at_risk()
        site.evaluate(site.animals, 0, site.animals.n)

    @step
    def _find_rates(self, k: int) -> None:
        traps, animals, catches = self.trapped.traps, self.trapped.site.animals, self.model.catches
        effort, first, periods = catches.effort[k], catches.first_capture[k], self.trapped.present
        present = periods[self.period[k]] if len(periods) else self.trapped.site.inhabited
        for j in range(len(effort)):
            self.uncaught_rate[j] = effort[j] * self.model.occupant_rate
        for c in range(catches.first_capture[k + 1] - first):
            for j in range(len(effort)):
                self.caught_rates[c, j] = 0
        for i in range(animals.n):
            history = min(i, animals.caught)
            g, capture = self.group[history, k], self.capture[history, k]
            if g < 0 or not present[i]:
                continue
            rates = self.uncaught_rate if capture < 0 else self.caught_rates[capture - first]
            traps.add_rates(animals, i, g, effort, 1.0, rates)

    @step
    def _offer_times(self, k: int) -> None:
        catches, sharing = self.model.catches, self.model.sharing
        first_time = self.model.first_time[k]
        first, stop = catches.first_capture[k], catches.first_capture[k + 1]
        times, slots = self.model.times[first:stop], catches.slot[first:stop]
        for c in range(len(times)):
            slot, old, new = slots[c], times[c], np.float32(uniform(self.stream))
            old_first, new_first = first_time[slot], new
            for other in range(len(times)):
                if slots[other] == slot and other != c:
                    new_first = min(new_first, times[other])

            # Its own trap's share of min(t, T) is in the second sum.
            first_time[slot], own = 0, splat(0.0)
            for j in range(0, len(first_time), WIDTH):
                until = load(first_time, j)
                change = least(until, splat(new)) - least(until, splat(old))
                change = fma(change, 1 - sharing, (new - old) * sharing)
                own = fma(change, load(self.caught_rates[c], j), own)
            in_trap = self.uncaught_rate[slot] * (new_first - old_first)
            for other in range(len(times)):
                after = min(new if other == c else times[other], new_first)
                in_trap += self.caught_rates[other, slot] * (after - min(times[other], old_first))

            first_time[slot] = old_first
            if self.accepts(-total(own) - (1 - sharing) * in_trap):
                times[c], first_time[slot] = new, new_first
