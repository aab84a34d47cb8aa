"""What collars add to the likelihood.

Each collar has a scale of its own, which is log-normal about the rho of its class, whether or not
its animal was caught. A chain holds that scale as a standard normal offset from where the fixes and
the class together would put it, so that rho can move freely whether a collar is precise or vague.
The centre of a collar that is no caught animal's is held in the same way.
"""

import numpy as np

from strauss_scr.kernels.animals import Animals
from strauss_scr.kernels.elementary import exp, least
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.observation.curves import typical_distance
from strauss_scr.kernels.observation.extended import FurtherRecords
from strauss_scr.kernels.observation.records import NONE
from strauss_scr.kernels.observation.traps import TrapModel
from strauss_scr.kernels.simd import WIDTH, fma, load, positions, splat, store, total
from strauss_scr.kernels.structs import (
    Doubles,
    Doubles2,
    Floats,
    Floats3,
    Integers,
    Struct,
    Variable,
    virtual,
)

LOG_RHO, LOG_LIKELIHOOD, X, Y, LOG_SD, LOG_TIME, LOG_TIME_SD = range(7)  # as a `Track` has them


class Tracks(Struct):
    table: Doubles2  # (collars x steps, those)
    steps: int
    likeliest: Doubles2  # by collar: the mean and the SD of log rho, from its fixes alone
    limits: Doubles2  # by collar: the log rho from which its table holds, and that to which

    @step
    def at(self, c: int, column: int, log_rho: float) -> float:
        """Interpolate. Beyond the limits, go on as independent fixes of that precision would."""
        table, first = self.table, c * self.steps
        within = min(max(log_rho, self.limits[c, 0]), self.limits[c, 1])
        spacing = table[first + 1, LOG_RHO] - table[first, LOG_RHO]
        place = (within - table[first, LOG_RHO]) / spacing
        k = min(int(place), self.steps - 2)
        low, high = table[first + k, column], table[first + k + 1, column]
        value = low + (place - k) * (high - low)
        if column == LOG_LIKELIHOOD and within != log_rho:
            value += self._as_independent(c, log_rho) - self._as_independent(c, within)
        return value

    @inline
    def _as_independent(self, c: int, log_rho: float) -> float:
        gap = log_rho - self.likeliest[c, 0]
        return -(2 * gap + np.exp(-2 * gap)) / (2 * self.likeliest[c, 1]) ** 2


class Selection(Struct):
    """Use of a place is in proportion to the half-normal times exp(X alpha)."""

    coefficient: Integers  # by map: its place among the detection coefficients
    maps: Floats3  # (collars, maps, side x side): less the mean at that collar's fixes
    lattices: Doubles2  # by collar: the x and y of the first point, and the step
    weights: Doubles  # by collar: its effective number of fixes
    across: Floats  # room for a row

    @step
    def log_gain(self, c: int, alpha: Doubles, x: float, y: float, rho: float) -> float:
        """Find what selection adds to the log-likelihood of the half-normal alone."""
        side, unit = len(self.across), self.lattices[c, 2] / rho
        west, south = (self.lattices[c, 0] - x) / rho, (self.lattices[c, 1] - y) / rho
        width, height, mean = 1e-30, 1e-30, 1e-30
        for i in range(0, side, WIDTH):
            offset = fma(positions() + i, unit, west)
            store(self.across, i, exp(least(offset * offset, splat(60.0)) * -0.5))
            width += total(load(self.across, i))
        for row in range(side):
            up, whole = np.exp(-min((south + row * unit) ** 2, 60.0) / 2), splat(0.0)
            for i in range(0, side, WIDTH):
                score = splat(0.0)
                for k, j in enumerate(self.coefficient):
                    score = fma(load(self.maps[c, k], row * side + i), alpha[j], score)
                whole = fma(exp(least(score, splat(40.0))), load(self.across, i), whole)
            height, mean = height + up, mean + up * total(whole)
        return -self.weights[c] * np.log(mean / (width * height))


class CollarRecords(FurtherRecords):
    traps: TrapModel
    tracks: Tracks
    selection: Selection
    row: Integers  # by collar: the caught animal that wears it, or NONE
    collar: Integers  # by caught animal: the reverse
    offsets: Doubles2  # by collar: those of its log scale, and of its centre's x and y
    classes: Integers  # by collar, if it is no caught animal's
    sd: Doubles  # one number: that of log rho between animals
    typical: Integers  # by class: the one like it whose hidden scores are 0
    log_spread: float  # of the detection function's SD over its rho, if that is fixed
    conditions: Integers  # of the occasions
    condition_shares: Doubles
    log_others: Variable[float]  # the log-likelihood of the collars that are no caught animal's
    log_scale: Variable[float]  # of the collar that was last evaluated

    @inline
    def log_chance(self, animals: Animals, i: int) -> float:
        if i >= animals.caught or self.collar[i] == NONE:
            return 0.0
        return self.log_factor(animals, self.collar[i])

    @virtual
    def update_parameters(self) -> float:
        change = self.earlier.update_parameters() - self.log_others
        self.add_up_others()
        return change + self.log_others

    @virtual
    def add_up_others(self) -> None:
        self.log_others = 0.0
        for c, row in enumerate(self.row):
            if row == NONE:
                self.log_others += self.log_factor_at(c, self.classes[c], 0.0, 0.0)

    @inline
    def log_factor(self, animals: Animals, c: int) -> float:
        """Find one collar's factor in the posterior, beside its offsets' standard normal prior."""
        i = self.row[c]
        if i == NONE:
            return self.log_factor_at(c, self.classes[c], 0.0, 0.0)
        return self.log_factor_at(c, self.traps.class_of(animals, i), animals.x[i], animals.y[i])

    @virtual
    def log_factor_at(self, c: int, own: int, x: float, y: float) -> float:
        tracks, offsets, is_caught = self.tracks, self.offsets[c], self.row[c] != NONE
        mean, sd = self._log_rho(self.typical[own]), self.sd[0]
        seen, error = tracks.likeliest[c, 0], tracks.likeliest[c, 1]
        both = np.sqrt(sd**2 + error**2)
        score = (seen - mean) * sd / both**2 + offsets[0] * error / both
        self.log_scale = log_scale = mean + sd * score
        value = tracks.at(c, LOG_LIKELIHOOD, log_scale) + (offsets[0] ** 2 - score**2) / 2
        value -= np.log(both / error)
        east, north = tracks.at(c, X, log_scale), tracks.at(c, Y, log_scale)
        log_sd = tracks.at(c, LOG_SD, log_scale)
        if is_caught:
            value -= 2 * log_sd + ((x - east) ** 2 + (y - north) ** 2) * np.exp(-2 * log_sd) / 2
        else:
            x, y = east + offsets[1] * np.exp(log_sd), north + offsets[2] * np.exp(log_sd)
        if len(self.selection.coefficient):
            alpha = self.traps.rates.coefficients
            value += self.selection.log_gain(c, alpha, x, y, np.exp(log_scale))
        return value

    @inline
    def _log_rho(self, own: int) -> float:
        """Find the log of a class's spread along an axis, as a mean over the occasions."""
        rates = self.traps.rates
        first, log_precision = (
            int(rates.design.first_entry[own]),
            np.log(rates.class_precision[own]),
        )
        for k, condition in enumerate(self.conditions):
            log_precision += self.condition_shares[k] * np.log(rates.precision[first + condition])
        return self.log_spread + np.log(typical_distance(rates.curve())) - log_precision / 2
