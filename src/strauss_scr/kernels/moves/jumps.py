"""Long jumps of caught animals' centres, to cross water or any other gap between two modes."""

import math

from strauss_scr.kernels.moves.centres import CentreMove, finish_sweep
from strauss_scr.kernels.moves.grid_proposal import GridProposal
from strauss_scr.kernels.structs import virtual


class JumpCentres(CentreMove):
    """A fresh draw of each caught animal's centre, from a grid that is laid over its captures."""

    name = "centres: jump"
    grids: GridProposal

    @virtual
    def apply(self) -> None:
        animals, proposed, grids = self.site.animals, self.site.proposed, self.grids
        grids.draw(self.stream, proposed, 0, animals.caught)
        for i in range(animals.caught):
            forwards = grids.log_density(i, proposed.x[i], proposed.y[i])
            hastings = grids.log_density(i, animals.x[i], animals.y[i]) - forwards
            proposed.log_ratio[i] = hastings if forwards > -math.inf else -math.inf
        finish_sweep(self, animals.caught)
