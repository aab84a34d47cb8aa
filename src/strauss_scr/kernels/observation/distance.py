"""How far a centre is from each trap."""

from strauss_scr.kernels.structs import Floats, Struct, virtual


class Distance(Struct):
    """Straight lines, for which the trap model has short cuts. A subclass measures other paths.

    No path may be shorter than the straight line, since far traps are left out by that.
    """

    squares: Floats  # by the trap's slot; empty for straight lines

    @virtual
    def measure(self, x: float, y: float) -> None:
        """Set `squares` to the squared distances from one centre."""
