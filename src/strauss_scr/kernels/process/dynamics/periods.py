"""The point process of one period, so that its centres are moved as a closed survey's are."""

import math

from strauss_scr.kernels.animals import Animals
from strauss_scr.kernels.process.dynamics.settling import Settling
from strauss_scr.kernels.process.independent import PointProcess
from strauss_scr.kernels.structs import virtual


class PeriodProcess(PointProcess):
    """One period's centres, given all the others'. A row's `slot` is its residence."""

    settling: Settling

    @virtual
    def shift(self, proposed: Animals, n: int) -> None:
        lives = self.settling.lives
        for row in range(n):
            i, log_ratio = self.slot[row], proposed.log_ratio[row]
            if log_ratio == -math.inf or lives.is_tied(i):
                proposed.log_ratio[row] = -math.inf
                continue
            x, y, traits = self.animals.x[row], self.animals.y[row], int(self.animals.traits[row])
            lives.gain = 0.0
            lives.alter(i, proposed.x[row], proposed.y[row], traits)
            proposed.log_ratio[row] = self.settling.judge(log_ratio, proposed.log_u[row])
            if not proposed.log_ratio[row] > proposed.log_u[row]:
                lives.alter(i, x, y, traits)
                self.settling.update()
