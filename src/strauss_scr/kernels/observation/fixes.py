"""A Kalman filter, by which a collar's fixes reduce to a few sums."""

import math

import numpy as np

from strauss_scr.kernels.structs import Doubles, Doubles2, Struct, virtual

SQUARES, EASTWARD, NORTHWARD, WEIGHT, LOG_DETERMINANT = range(5)
PRODUCT_LENGTH = 16  # variances that are multiplied before their logarithm is taken


class FixFilter(Struct):
    """It is run at once for each crossing time with each of some errors, with rho taken as 1.

    With a centre s, the log-likelihood of n fixes is then -n log(2 pi rho^2) - LOG_DETERMINANT -
    (SQUARES - 2 s.(EASTWARD, NORTHWARD) + WEIGHT |s|^2) / (2 rho^2).
    """

    places: Doubles2
    gaps: Doubles  # before each fix. The first is endless
    crossing_times: Doubles
    noise: Doubles  # the errors' variances, crossing time by crossing time
    sums: Doubles2  # (5, those)
    room: Doubles2  # (7, those), all 0

    @virtual
    def apply(self) -> None:
        room, sums, each = self.room, self.sums, len(self.noise) // len(self.crossing_times)
        memory, fresh, variance, product = room[0], room[1], room[2], room[3]
        east, north, level, gap = room[4], room[5], room[6], -1.0
        product[:] = 1.0
        for t in range(len(self.gaps)):
            if self.gaps[t] != gap:
                gap = self.gaps[t]
                for k, crossing_time in enumerate(self.crossing_times):
                    lost = -math.expm1(-gap / crossing_time)
                    memory[k * each : (k + 1) * each] = 1 - lost
                    fresh[k * each : (k + 1) * each] = lost * (2 - lost)
            x, y = self.places[t, 0], self.places[t, 1]
            # Loops with few arrays are the ones that the compiler runs on whole vectors.
            for k in range(len(memory)):
                variance[k] = memory[k] ** 2 * variance[k] + fresh[k]
                product[k] *= variance[k] + self.noise[k]
            for k in range(len(memory)):
                precision, r = 1 / (variance[k] + self.noise[k]), memory[k]
                across, up, unit = x - r * east[k], y - r * north[k], 1 - r * level[k]
                kept = self.noise[k] * precision
                east[k], north[k], level[k] = x - kept * across, y - kept * up, 1 - kept * unit
                variance[k] *= kept
                sums[SQUARES, k] += (across**2 + up**2) * precision
                sums[EASTWARD, k] += across * unit * precision
                sums[NORTHWARD, k] += up * unit * precision
                sums[WEIGHT, k] += unit**2 * precision
            if t % PRODUCT_LENGTH == 0 or t == len(self.gaps) - 1:
                for k in range(len(memory)):
                    sums[LOG_DETERMINANT, k] += np.log(product[k])
                    product[k] = 1.0
