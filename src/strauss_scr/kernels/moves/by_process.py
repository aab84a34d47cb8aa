"""Making the moves that suit whichever process is in force."""

from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.process.strauss import Avoidance
from strauss_scr.kernels.structs import Doubles, Integers, virtual

INDEPENDENT, IN_FAMILIES, AVOIDING = range(3)


class ByProcess(Move):
    """One of three moves. None may lead to a state in which another would have been chosen."""

    strength: Doubles  # a, if the model has one
    families: Doubles  # their SD, likewise
    choices: tuple[Move, ...]

    @virtual
    def choice(self) -> int:
        if len(self.strength) and self.strength[0]:
            return AVOIDING
        return IN_FAMILIES if len(self.families) and self.families[0] else INDEPENDENT

    @virtual
    def apply(self) -> None:
        self.choices[self.choice()].apply()


class ByRange(Move):
    """A move that leaves b as it is, made the more often the longer b is.

    The time that a takes to cross its range grows with the number of pairs within b.
    """

    first: Avoidance
    move: Move
    times: Integers  # by range

    @virtual
    def apply(self) -> None:
        for _ in range(self.times[self.first.range_index]):
            self.move.apply()
