"""Finds in a search, drawn exactly and without the likelihood's grid.

Each piece of the ground is first treated as a counting trap that is as near to the animal as the
piece could be. Each count then gets a place in the piece, and is kept with the chance that is due.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import NDArray

from strauss_scr.survey.searches import JoinedLines, passes, tiles_of, without_places
from strauss_scr.survey.trapping import Survey


class SearchPieces:
    def __init__(self, design: Survey, side: float) -> None:
        self.plain, self.shapes, self.side = without_places(design)[0], design.searched, side
        self.lines = (
            JoinedLines(self.shapes) if shapely.get_dimensions(self.shapes[0]) == 1 else None
        )
        if self.lines:
            self.shape, self.along, self.sizes = self.lines.cut(side)
            middles, self.radius = self.lines.at(self.along), side / 2
        else:
            self.shape, corners = tiles_of(self.shapes, side)
            middles, self.radius = corners + side / 2, side / 2**0.5
            self.sizes = np.full(len(middles), side**2)
        effort = passes(design)[self.shape] * self.sizes[:, None]
        self.as_traps = replace(
            Survey.from_arrays(middles, design.occasions, effort=effort),
            trap_covariates={name: x[self.shape] for name, x in self.plain.trap_covariates.items()},
            occasion_covariates=design.occasion_covariates,
        )

    def place(self, pieces: NDArray, rng: np.random.Generator) -> tuple[NDArray, NDArray[np.bool_]]:
        """Draw a place in each of these pieces, and tell which lie on searched ground."""
        if self.lines:
            along = self.along[pieces] + (rng.random(len(pieces)) - 0.5) * self.sizes[pieces]
            return self.lines.at(along), np.ones(len(pieces), bool)
        places = self.as_traps.traps[pieces] + (rng.random((len(pieces), 2)) - 0.5) * self.side
        return places, shapely.contains_xy(self.shapes[self.shape[pieces]], *places.T)


def pieces_for(design: Survey, rho: float) -> SearchPieces:
    """Cut the ground to suit rho, roughly, so that a survey's replicates can share the pieces."""
    return _kept_pieces(design, 2.0 ** np.ceil(np.log2(rho)))


_kept_pieces = lru_cache(maxsize=2)(SearchPieces)
