"""What every move has, and the cycle that runs moves in turn."""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.random import Stream, uniform
from strauss_scr.kernels.structs import Struct, Variable, virtual

ACCEPTANCE = 0.4  # the rate that random walks are tuned to


class Move(Struct):
    name: ClassVar[str] = ""  # under which a fit reports its acceptance rate
    stream: Stream
    interval: int  # a cycle makes it on every so many of its rounds
    proposed: Variable[int]
    accepted: Variable[int]
    log_ratios: Variable[float]  # the sum over accepted proposals, which tests hold to the model

    def __init__(self, stream: Stream, interval: int = 1, **fields: Any) -> None:
        super().__init__(stream=stream, interval=interval, **fields)

    @virtual
    def apply(self) -> None:
        """Make the move."""

    def tune(self, draws: NDArray) -> None:
        """Improve the proposal after a window of warm-up, which made these draws."""

    @inline
    def accepts(self, log_ratio: float) -> bool:
        """Make the Metropolis-Hastings decision, and count it."""
        return self.decide(log_ratio, np.log(uniform(self.stream)))

    @inline
    def decide(self, log_ratio: float, log_u: float) -> bool:
        self.proposed += 1
        if log_ratio > log_u:
            self.accepted += 1
            self.log_ratios += log_ratio
        return log_ratio > log_u


class Cycle(Move):
    moves: tuple[Move, ...]
    rounds: int

    @virtual
    def apply(self) -> None:
        for k in range(self.rounds):
            for move in self.moves:
                if move.interval == 1 or k % move.interval == 0:
                    move.apply()


class InTurn(Move):
    """One round of a cycle within another, whose moves' intervals count its own turns."""

    moves: tuple[Move, ...]
    turns: Variable[int]

    @virtual
    def apply(self) -> None:
        for move in self.moves:
            if self.turns % move.interval == 0:
                move.apply()
        self.turns += 1


def rescaling(accepted: ArrayLike, proposed: ArrayLike, aim: float = ACCEPTANCE) -> NDArray:
    """Find the factor by which to lengthen a step, to bring its acceptance rate towards the aim."""
    return np.exp(2.5 * np.subtract(accepted, np.multiply(aim, proposed)) / np.add(proposed, 10))
