"""Centres that may or may not avoid one another. They do while a is above 0."""

from strauss_scr.kernels.animals import Animals
from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.process.independent import PointProcess
from strauss_scr.kernels.process.strauss import Avoidance
from strauss_scr.kernels.structs import virtual


class OptionalAvoidance(PointProcess):
    """Only the process that is in force follows the centres, so a change of it needs `recount`."""

    kinds: tuple[PointProcess, ...]  # without avoidance, and with it
    first: Avoidance

    @inline
    def in_force(self) -> PointProcess:
        return self.kinds[int(self.first.a > 0)]

    @virtual
    def log_conditional(self, rows: Animals, row: int, member: bool) -> float:
        return self.in_force().log_conditional(rows, row, member)

    @virtual
    def shift(self, proposed: Animals, n: int) -> None:
        self.in_force().shift(proposed, n)

    @virtual
    def add(self, row: int) -> None:
        self.in_force().add(row)

    @virtual
    def remove(self, row: int) -> None:
        self.in_force().remove(row)

    @virtual
    def forget(self) -> None:
        self.in_force().forget()
