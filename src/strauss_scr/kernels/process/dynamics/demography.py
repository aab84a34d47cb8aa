"""The density of the animals' lives, if they ignore one another when they settle.

A step that ends outside the domain is diverted. That step is part of the state, so no move needs
the chance of reaching a place by all the steps that lead there.
"""

import numpy as np

from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.process.dynamics.dispersal import STATIC, Dispersal, OfferedSites, divert
from strauss_scr.kernels.process.dynamics.rates import VitalRates
from strauss_scr.kernels.process.dynamics.residences import NOWHERE, Residences, closeness
from strauss_scr.kernels.process.window import Window, contains
from strauss_scr.kernels.simd import (
    WIDTH,
    Vector,
    bits,
    load,
    lowest_bit,
    positions,
    splat,
    store,
    total,
    where,
)
from strauss_scr.kernels.structs import (
    Doubles,
    Doubles2,
    Floats,
    Integers,
    Integers2,
    Variable,
    virtual,
)

STRENGTH, RANGE = range(2)
LOG_SURVIVAL, LOG_DEATH, RECRUITS, SCALE, LOG_SCALE = range(5)  # as in `IntervalRates`
ROUNDING = 1e-5  # what may be left in a count of neighbours when all have gone
FEWEST_RECRUITS = 1e-9  # expected, so that a logarithm is never infinite midway through a move


class Demography(Residences):
    """`attach`, `detach` and `alter` add their change in log density to `gain`."""

    window: Window
    rates: VitalRates
    dispersal: Dispersal
    sites: OfferedSites
    interaction: Doubles  # a and b
    crowded: bool  # whether any rate depends on the neighbours
    crowded_steps: bool  # whether dispersal does
    log_odds: Doubles  # by n in the first period: log((n + 1) p(n + 1) / p(n))
    # By the number of a combination of traits.
    kind: Integers  # for its rates
    lineage: Integers  # recruits have the lineage of the animals that they are counted against
    log_shares: Doubles2  # of the first period's animals, and of a lineage's recruits
    # By residence.
    neighbours: Doubles
    own_rates: Doubles2
    # By period and lineage.
    expected: Doubles2  # recruits to the next period
    entered: Integers2
    lives: Variable[int]
    gain: Variable[float]
    changes: Floats  # room for a block's changes in neighbours

    @inline
    def entry_of(self, i: int) -> int:
        return self.period[i] * self.rates.kinds + self.kind[self.traits(i)]

    @inline
    def log_step(self, i: int, rates: Doubles) -> float:
        """Find the log density of the step from a residence to the one after it."""
        across, up = self.step_to(self.after[i])
        return self.dispersal.log_density(across, up, rates[SCALE], rates[LOG_SCALE])

    @inline
    def log_fate(self, i: int, survives: bool, rates: Doubles) -> float:
        if survives:
            return rates[LOG_SURVIVAL] + self.log_step(i, rates)
        return 0.0 if self.removed[i] else rates[LOG_DEATH]

    @inline
    def _fate(self, i: int) -> float:
        if not self.is_present(i):
            return 0.0
        return self.log_fate(i, self.is_present(self.after[i]), self.own_rates[i])

    @inline
    def _set_rates(self, i: int) -> None:
        entry = self.entry_of(i)
        if self.crowded and self.neighbours[i] > ROUNDING:
            for k, rate in enumerate(self.rates.among(self.period[i], entry, self.neighbours[i])):
                self.own_rates[i, k] = rate
        else:
            for k in range(LOG_SCALE + 1):
                self.own_rates[i, k] = self.rates.alone[entry, k]

    @inline
    def draw_step(self, i: int, scale: float) -> tuple[float, float, bool, float, float]:
        """Draw a step from a residence. Gives its end, whether it was diverted, and the step."""
        across, up = self.dispersal.draw()
        (x, y), across, up = self.centre(i), scale * across, scale * up
        x, y = float(x), float(y)
        if self.dispersal.movement == STATIC or contains(self.window, x + across, y + up):
            return x + across, y + up, False, across, up
        x, y = divert(self.window, x, y, across, up)
        return x, y, True, across, up

    @inline
    def repeat_step(self, i: int, x: float, y: float) -> tuple[float, float, bool]:
        """Take the step to a residence from elsewhere, and tell if it is of the same kind then."""
        across, up = self.step_to(i)
        inside = contains(self.window, x + across, y + up)
        if not self.diverted[i]:
            return x + across, y + up, inside
        x, y = divert(self.window, x, y, across, up)
        return x, y, not inside

    @step
    def _expect(self, i: int, more: float) -> None:
        """Change the recruits that a residence's lineage expects."""
        t, lineage = self.period[i], self.lineage[self.traits(i)]
        if more:
            old = self.expected[t, lineage]
            self.expected[t, lineage] = new = max(old + more, FEWEST_RECRUITS)
            self.gain += self.entered[t + 1, lineage] * np.log(new / old) - more

    @step
    def _enter(self, i: int, sign: int) -> None:
        """Count a residence as the start of a life, or cease to."""
        t, traits, (x, y) = self.period[i], self.traits(i), self.centre(i)
        lineage, value = self.lineage[traits] if t else 0, self.sites.score(x, y)
        if t:
            value += self.log_shares[1, traits] + np.log(self.expected[t - 1, lineage])
        else:
            value += self.log_shares[0, traits] + self.log_odds[self.entered[0, 0] - (sign < 0)]
        self.entered[t, lineage] += sign
        self.lives += sign
        self.gain += sign * value

    @inline
    def _closeness(self, t: int, first: int, x: float, y: float) -> Vector:
        rows = self.periods[t]
        close = closeness(load(rows.x, first), load(rows.y, first), x, y, self.interaction[RANGE])
        return where(positions() < rows.n - first, close, 0.0)

    @step
    def _tell_neighbours(self, t: int, x: float, y: float, to_x: float, to_y: float) -> float:
        """Move an animal that is no member, in its neighbours' counts. Returns its own count."""
        own = splat(0.0)
        for first in range(0, self.size(t), WIDTH):
            after = self._closeness(t, first, to_x, to_y)
            change = after - self._closeness(t, first, x, y)
            store(self.changes, 0, change)
            own, affected = own + after, bits(change * change > 0.0)
            while affected:
                k = lowest_bit(affected)
                self._add_neighbours(self.members[t, first + k], self.changes[k])
                affected &= affected - 1
        return total(own)

    @inline
    def _add_neighbours(self, i: int, more: float) -> None:
        if self.crowded_steps:
            self.note_change(self.after[i])
        fate, recruits = self._fate(i), self.own_rates[i, RECRUITS]
        self.neighbours[i] += more
        self._set_rates(i)
        self.gain += self._fate(i) - fate
        self._expect(i, self.own_rates[i, RECRUITS] - recruits)

    @virtual
    def attach(self, i: int) -> None:
        """Add a residence at one end of a life, or as the first of a new one."""
        before, after = self.before[i], self.after[i]
        self.gain -= self._fate(before)
        if self.is_present(after):
            self._enter(after, -1)
        if self.crowded:
            x, y = self.centre(i)
            self.neighbours[i] = self._tell_neighbours(self.period[i], NOWHERE, NOWHERE, x, y)
        self.set_present(i, True)
        self._set_rates(i)
        self._expect(i, self.own_rates[i, RECRUITS])
        if not self.is_present(before):
            self._enter(i, 1)
        self.gain += self._fate(before) + self._fate(i)
        self.note_change(i)
        self.note_change(after)

    @virtual
    def detach(self, i: int) -> None:
        before, after = self.before[i], self.after[i]
        self.gain -= self._fate(before) + self._fate(i)
        if not self.is_present(before):
            self._enter(i, -1)
        self._expect(i, -self.own_rates[i, RECRUITS])
        self.set_present(i, False)
        if self.crowded:
            x, y = self.centre(i)
            self._tell_neighbours(self.period[i], x, y, NOWHERE, NOWHERE)
        if self.is_present(after):
            self._enter(after, 1)
        self.gain += self._fate(before)
        self.note_change(i)
        self.note_change(after)

    @virtual
    def alter(self, i: int, x: float, y: float, traits: int) -> None:
        """Give a residence another centre, other traits, or both."""
        before, rows, row = self.before[i], self.rows_of(i), self.row[i]
        self.gain -= self._fate(before) + self._fate(i)
        has_new_traits = traits != self.traits(i)
        enters = not self.is_present(before) and (has_new_traits or len(self.sites.beta) > 0)
        if enters:
            self._enter(i, -1)
        has_new_rates = self.crowded or has_new_traits
        if has_new_rates:
            self._expect(i, -self.own_rates[i, RECRUITS])
        if self.crowded:
            old_x, rows.x[row] = rows.x[row], NOWHERE  # so that it is not its own neighbour
            self.neighbours[i] = self._tell_neighbours(self.period[i], old_x, rows.y[row], x, y)
        rows.x[row], rows.y[row], rows.traits[row] = x, y, traits
        if has_new_rates:
            self._set_rates(i)
            self._expect(i, self.own_rates[i, RECRUITS])
        if enters:
            self._enter(i, 1)
        self.gain += self._fate(before) + self._fate(i)
        self.note_change(i)
        self.note_change(self.after[i])

    @virtual
    def count_neighbours(self) -> None:
        for t in range(len(self.periods) if self.crowded else 0):
            for i in self.members[t, : self.size(t)]:
                (x, y), close = self.centre(i), splat(0.0)
                for first in range(0, self.size(t), WIDTH):
                    close += self._closeness(t, first, x, y)
                self.neighbours[i] = total(close) - 1

    @virtual
    def update_rates(self) -> None:
        """Take in the coefficients."""
        self.rates.update()
        for t in range(len(self.periods)):
            expected = self.expected[t]
            for lineage in range(len(expected)):
                expected[lineage] = FEWEST_RECRUITS
            for i in self.members[t, : self.size(t)]:
                self._set_rates(i)
                expected[self.lineage[self.traits(i)]] += self.own_rates[i, RECRUITS]

    @virtual
    def log_turnover(self) -> float:
        """Find the part of the log density that depends on the rates."""
        value = 0.0
        for t in range(len(self.periods)):
            for i in self.members[t, : self.size(t)]:
                value += self._fate(i)
            value += self.log_recruits(t) if t + 1 < len(self.periods) else 0.0
        return value

    @inline
    def log_recruits(self, t: int) -> float:
        value = 0.0
        for lineage, expected in enumerate(self.expected[t]):
            value += self.entered[t + 1, lineage] * np.log(expected) - expected
        return value
