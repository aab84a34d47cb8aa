"""Occupied traps: the time at risk that follows from the latent time of each capture.

With t an animal's time, T a trap's first, and both 1 if there was no capture, the animal is at risk
in that trap for s t + (1 - s) min(t, T), where s is the sharing. Given the times, the likelihood
has the form COUNT: the rates of the captures, times exp(-rate x time at risk).
"""

import math

import numpy as np

from strauss_scr.kernels.elementary import least
from strauss_scr.kernels.observation.extended import ExtendedModel
from strauss_scr.kernels.observation.rates import SHARING
from strauss_scr.kernels.observation.traps import TrapModel
from strauss_scr.kernels.simd import WIDTH, fma, load, splat, store, total
from strauss_scr.kernels.structs import Floats, Floats2, Integers, Struct, Variable, virtual


class TrapCatches(Struct):
    """Every capture of a survey, by occasion and then by slot, with those of occupants."""

    effort: Floats2  # (K, slots)
    first_capture: Integers  # (K + 1,)
    occasion: Integers  # by capture
    slot: Integers
    shared: int  # the captures that were not the first in their trap
    # Each row of the table of times at risk is an earlier row, or 0 for -1, plus some terms.
    base_row: Integers
    first_term: Integers
    terms: Integers  # a capture, whose time is lost; or -1 - k, for occasion k's `open_time`


class OccupiedTrapModel(ExtendedModel):
    """Traps that catch less once they hold an animal. It sets the times at risk of `empty`."""

    empty: TrapModel
    catches: TrapCatches
    times: Floats  # by capture
    first_time: Floats2  # (K, slots): T
    open_time: Floats2  # effort times the time at risk of an animal that is not caught
    total_open_time: Variable[float]
    sharing: Variable[float]  # the value that the times at risk were made with
    occupant_rate: Variable[float]  # at which animals that are in no population come to a trap

    @virtual
    def update_parameters(self) -> float:
        self.empty.update_parameters()
        old, old_time = self.sharing, self.total_open_time
        self.sharing = math.erfc(-self.empty.rates.coefficients[SHARING] / np.sqrt(2)) / 2
        if self.sharing == old:
            return 0.0
        self.update_times_at_risk()
        change = -self.occupant_rate * (self.total_open_time - old_time)
        return change + self.catches.shared * np.log(self.sharing / old)

    @virtual
    def update_times_at_risk(self) -> None:
        catches, sharing, risk = self.catches, self.sharing, self.empty.time_at_risk
        slots, self.total_open_time = range(0, risk.shape[1], WIDTH), 0.0
        for k in range(len(catches.effort)):
            terms = splat(0.0)
            for j in slots:
                time = fma(load(self.first_time[k], j), 1 - sharing, sharing)
                store(self.open_time[k], j, time * load(catches.effort[k], j))
                terms += load(self.open_time[k], j)
            self.total_open_time += total(terms)
        for r in range(len(catches.base_row)):
            row, base = risk[r], catches.base_row[r]
            for j in slots:
                store(row, j, load(risk[base], j) if base >= 0 else splat(0.0))
            for term in catches.terms[catches.first_term[r] : catches.first_term[r + 1]]:
                if term < 0:
                    for j in slots:
                        store(row, j, load(row, j) + load(self.open_time[-1 - term], j))
                    continue
                k, time = catches.occasion[term], splat(self.times[term])
                after = (time - 1.0) * sharing
                for j in slots:
                    first = load(self.first_time[k], j)
                    change = fma(least(first, time) - first, 1 - sharing, after)
                    store(row, j, fma(change, load(catches.effort[k], j), load(row, j)))
