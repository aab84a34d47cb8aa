"""A Kalman filter, by which a collar's fixes reduce to a few sums."""

import math

import numpy as np

from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.structs import Doubles, Doubles2, Struct, virtual

ERRORS = 16
# Where each quantity starts in a row. Fixed places let the compiler work on whole vectors.
SQUARES, EASTWARD, NORTHWARD, WEIGHT, LOG_DETERMINANT = range(0, 5 * ERRORS, ERRORS)
NOISE, VARIANCE, PRODUCT, EAST, NORTH, LEVEL, LENGTH = range(5 * ERRORS, 12 * ERRORS, ERRORS)
PRODUCT_LENGTH = 20  # variances that are multiplied before their logarithm is taken


class FixFilter(Struct):
    """It is run for each crossing time with each of some errors, with rho taken as 1.

    With a centre s, the log-likelihood of n fixes is then -n log(2 pi rho^2) - LOG_DETERMINANT -
    (SQUARES - 2 s.(EASTWARD, NORTHWARD) + WEIGHT |s|^2) / (2 rho^2).
    """

    places: Doubles2
    gaps: Doubles  # before each fix. The first is endless
    crossing_times: Doubles
    rows: Doubles2  # (crossing times, LENGTH): 0, but for the errors' variances at NOISE

    @virtual
    def apply(self) -> None:
        for j, crossing_time in enumerate(self.crossing_times):
            row, gap, lost = self.rows[j], -1.0, 1.0
            row[PRODUCT : PRODUCT + ERRORS] = 1.0
            for t in range(len(self.gaps)):
                if self.gaps[t] != gap:
                    gap = self.gaps[t]
                    lost = -math.expm1(-gap / crossing_time)
                _update(row, self.places[t, 0], self.places[t, 1], lost)
                if t % PRODUCT_LENGTH == 0 or t == len(self.gaps) - 1:
                    for k in range(ERRORS):
                        row[LOG_DETERMINANT + k] += np.log(row[PRODUCT + k])
                        row[PRODUCT + k] = 1.0


@inline
def _update(row: Doubles, x: float, y: float, lost: float) -> None:
    """Take in one fix, before which the animal has `lost` this share of its last offset."""
    r = 1 - lost
    for k in range(ERRORS):
        variance = r * r * row[VARIANCE + k] + lost * (2 - lost)
        precision = 1 / (variance + row[NOISE + k])
        across, up, unit = x - r * row[EAST + k], y - r * row[NORTH + k], 1 - r * row[LEVEL + k]
        kept = row[NOISE + k] * precision
        row[EAST + k], row[NORTH + k] = x - kept * across, y - kept * up
        row[LEVEL + k], row[VARIANCE + k] = 1 - kept * unit, kept * variance
        row[PRODUCT + k] *= variance + row[NOISE + k]
        row[SQUARES + k] += (across * across + up * up) * precision
        row[EASTWARD + k] += across * unit * precision
        row[NORTHWARD + k] += up * unit * precision
        row[WEIGHT + k] += unit * unit * precision
