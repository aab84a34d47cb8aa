"""Good and bad traps: each has a gamma factor on its rate of capture, with a mean of 1.

Every form of the likelihood is a mixture, over times at risk, of rates times exp(-rate x time).
Given a draw of those times the factors are gamma again, and can be summed out to move their SD.
"""

import math

import numpy as np

from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.moves.presence import TrappedSite
from strauss_scr.kernels.moves.walks import Walk
from strauss_scr.kernels.observation.owned import OwnedRecords
from strauss_scr.kernels.observation.records import ALL, NONE
from strauss_scr.kernels.observation.traps import HAZARD, LOGIT, PROXIMITY
from strauss_scr.kernels.random import Stream, gamma, uniform
from strauss_scr.kernels.structs import Floats, Integers, Struct, virtual

SMALLEST_SD, SMALLEST_FACTOR = 1e-4, 1e-12  # for the arithmetic's sake


class TrapTotals(Struct):
    trapped: TrappedSite
    captures: Integers  # by slot, for the real traps
    visits: Integers  # the same, unless records come in bursts
    expected: Floats  # the rates times the times at risk, over all animals, at a factor of 1

    @step
    def draw_expected(self, stream: Stream) -> None:
        traps, site, expected = self.trapped.traps, self.trapped.site, self.expected
        for j in range(len(expected)):
            expected[j] = 0
        for i in range(site.animals.n):
            history = min(i, site.animals.caught)
            for g in range(traps.occasions.count[history] if site.inhabited[i] else 0):
                risk = traps.time_at_risk[traps.occasions.risk_row[history, g]]
                traps.add_rates(site.animals, i, g, risk, self._draw_time(stream, i, g), expected)
            if traps.form == PROXIMITY and self._is_as_named(i):
                self._drop_time_after_sightings(stream, i)
        self._count_visits(stream)
        self.add_owners()
        for j in range(len(self.captures)):
            expected[j] = max(expected[j], 0) / traps.rates.trap_factor[j]

    @virtual
    def add_owners(self) -> None:
        """Allow for the animals that own records under no name of their own."""

    @inline
    def _is_as_named(self, i: int) -> bool:
        site = self.trapped.site
        return i < site.animals.caught and site.inhabited[i] > 0 and site.animals.owned[i] == 0

    @inline
    def _draw_time(self, stream: Stream, i: int, g: int) -> float:
        traps, animals = self.trapped.traps, self.trapped.site.animals
        groups, rate = traps.occasions, 0.0
        time = float(groups.missed[0, g, i])
        for t in range(len(groups.seen)):
            time += groups.missed[t + 1, g, i] * self.trapped.present[t, i]
        for part in range(g * groups.parts, (g + 1) * groups.parts):
            rate += animals.exposure[part, i] * traps.rates.rate[traps.entry(animals, i, part)]
        rate *= traps.rates.class_rate[traps.class_of(animals, i)]
        if traps.form == LOGIT and time:
            return gamma(stream, time) / (1 + rate)
        for _ in range(int(groups.caught[g, i]) if traps.form == HAZARD else 0):
            time += _time_of_event(stream, rate)
        return time

    @inline
    def _drop_time_after_sightings(self, stream: Stream, i: int) -> None:
        groups = self.trapped.traps.captures
        for q in range(groups.most[i]):
            rate = self._rate_of(q, i)
            for _ in range(int(groups.captures[q, i])):
                self.expected[int(groups.slot[q, i])] -= rate * (1 - _time_of_event(stream, rate))

    @inline
    def _count_visits(self, stream: Stream) -> None:
        """Draw which records of a burst began a visit, as tables in a Chinese restaurant are."""
        traps, groups = self.trapped.traps, self.trapped.traps.captures
        for j in range(len(self.visits)):
            self.visits[j] = self.captures[j]
        for i in range(self.trapped.site.animals.caught if traps.rates.bursts else 0):
            for q in range(groups.most[i] if self._is_as_named(i) else 0):
                if groups.captures[q, i] > groups.cells[q, i]:
                    size = self._rate_of(q, i) / np.log1p(traps.rates.bursts)
                    each = int(groups.captures[q, i] / groups.cells[q, i] + 0.5)
                    for record in range(int(groups.captures[q, i])):
                        earlier = record % each
                        repeated = uniform(stream) * (size + earlier) < earlier
                        self.visits[int(groups.slot[q, i])] -= repeated

    @step
    def _rate_of(self, q: int, i: int) -> float:
        """Find an animal's rate at the trap of a group of its captures, on one occasion."""
        traps, animals = self.trapped.traps, self.trapped.site.animals
        groups, curve = traps.captures, traps.rates.curve()
        own, rates = traps.class_of(animals, i), traps.rates
        entry, j = (
            int(rates.design.first_entry[own] + groups.condition[q, i]),
            int(groups.slot[q, i]),
        )
        rate = rates.rate[entry] * rates.class_rate[own] * groups.effort[q, i]
        return rate * traps.weight_of(curve, entry, traps.place_of(animals, i), j)

    @inline
    def log_marginal(self, sd: float) -> float:
        """Find the log chance of the traps' captures with their factors summed out."""
        variance, value = max(sd, SMALLEST_SD) ** 2, 0.0
        for j, count in enumerate(self.visits):
            value -= (1 / variance + count) * np.log1p(self.expected[j] * variance)
            if count > 1:
                value += math.lgamma(1 / variance + count) - math.lgamma(1 / variance)
                value += count * np.log(variance)
        return value


class OwnedTrapTotals(TrapTotals):
    model: OwnedRecords

    @virtual
    def add_owners(self) -> None:
        model, animals, stream = self.model, self.trapped.site.animals, self.model.stream
        traps, records = model.traps, model.records
        for i in range(animals.n):
            if not animals.owned[i]:
                continue
            model.find_rates(animals, i, True)
            factor = traps.rates.class_rate[traps.class_of(animals, i)]
            for j in range(len(self.expected) if model.responses.active else 0):
                self.expected[j] += factor * model.responses.extra[j]
            for t, r in enumerate(model.listed[: model.count]):
                j, rate = records.slot[r], factor * np.exp(model.log_rates[ALL, t])
                self.visits[j] += records.name[r] == NONE
                if traps.rates.bursts:
                    size, earlier = rate * records.effort[r], model.repeats[t]
                    size /= np.log1p(traps.rates.bursts)
                    self.visits[j] -= uniform(stream) * (size + earlier) < earlier
                elif model.is_seen(r):
                    rate *= model.named_effort(r)
                    self.expected[j] -= rate * (1 - _time_of_event(stream, rate))


@inline
def _time_of_event(stream: Stream, rate: float) -> float:
    """Draw the time of the first event, given that there was one before time 1."""
    rate = max(rate, 1e-30)
    return -np.log1p(uniform(stream) * np.expm1(-rate)) / rate


class DrawTrapFactors(Walk):
    """A step of the factors' SD, and then a Gibbs draw of them all. Follows `DrawPresence`."""

    name = "SD of traps"
    sites: tuple[TrapTotals, ...]

    @virtual
    def log_gain(self, k: int) -> float:
        gain = 0.0
        for totals in self.sites:
            gain += totals.log_marginal(self.coefficients.values[0])
            gain -= totals.log_marginal(self.previous[0])
        return gain

    @virtual
    def apply(self) -> None:
        for totals in self.sites:
            totals.draw_expected(self.stream)
        self.take_steps()
        shape = max(self.coefficients.values[0], SMALLEST_SD) ** -2
        for totals in self.sites:
            site, rates = totals.trapped.site, totals.trapped.traps.rates
            for j, count in enumerate(totals.visits):
                factor = gamma(self.stream, shape + count) / (shape + totals.expected[j])
                factor = factor if self.coefficients.is_present(0) else 1.0
                rates.trap_factor[j] = max(factor, SMALLEST_FACTOR)
            rates.update()
            site.evaluate(site.animals, 0, site.animals.n)
