"""The questions that every observation model answers."""

from strauss_scr.kernels.animals import Animals
from strauss_scr.kernels.random import Stream
from strauss_scr.kernels.structs import Struct, virtual


class ObservationModel(Struct):
    """The chance of each animal's captures, given its centre, population and traits.

    A caught animal's row tells which captures are its own. Any later row was never caught.
    Methods that take rows from `start` to `stop` may overwrite the rest of the last block.
    """

    stream: Stream

    @virtual
    def expose(self, animals: Animals, start: int, stop: int) -> None:
        """Set the `exposure` of some rows: the costly part, which a change of rate leaves alone."""

    @virtual
    def log_likelihood(self, animals: Animals, start: int, stop: int) -> None:
        """Set the `log_likelihood` of some rows from their exposures."""

    @virtual
    def update_parameters(self) -> float:
        """Take in a change of the detection coefficients.

        Returns the change in any part of the log-likelihood that is no single animal's.
        """
        return 0.0

    @virtual
    def draw_traits(self, animals: Animals, start: int, stop: int) -> None:
        """Draw the unknown `traits` of some rows from their distribution in the population."""

    @virtual
    def scale(self, animals: Animals) -> None:
        """Set each caught animal's `scale`: about how far from its centre it is caught."""
