"""Moves of the variation in density that no map explains."""

import numpy as np

from strauss_scr.kernels.animals import copy_rows
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.moves.density import WalkThinning
from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.moves.walks import Walk
from strauss_scr.kernels.process.clumped import ClumpedProcess
from strauss_scr.kernels.process.surface import PatchySurface
from strauss_scr.kernels.random import normal
from strauss_scr.kernels.site import Site
from strauss_scr.kernels.structs import Doubles2, virtual

MEMORY = 0.5  # of a node's old value, in its proposal


class WalkClumping(Walk):
    name = "SDs of density"
    processes: tuple[ClumpedProcess, ...]

    @virtual
    def log_gain(self, k: int) -> float:
        gain = 0.0
        for process in self.processes:
            gain += process.log_density_ratio(self.coefficients.values, self.previous)
        return gain


class WalkPatchSd(WalkThinning):
    name = "SDs of density"


class ShiftPatches(Move):
    """Offer each node of the smooth field a new value, by a step that is reversible for its prior.

    Nodes that are two apart share no point, so a quarter of them are tried at once.
    """

    name = "patches"
    site: Site
    surface: PatchySurface
    previous: Doubles2
    gains: Doubles2

    @virtual
    def apply(self) -> None:
        nodes = self.surface.nodes
        if self.surface.sd[0]:
            for quarter in range(4):
                self._shift(quarter // 2, quarter % 2)
            return
        for r in range(nodes.shape[0]):  # without patches, they follow their prior
            for c in range(nodes.shape[1]):
                nodes[r, c] = normal(self.stream)

    @step
    def _shift(self, row: int, column: int) -> None:
        """Try every second node, from this one on."""
        animals, proposed, nodes = self.site.animals, self.site.proposed, self.surface.nodes
        for r in range(row, nodes.shape[0], 2):
            for c in range(column, nodes.shape[1], 2):
                self.previous[r, c], self.gains[r, c] = nodes[r, c], 0
                nodes[r, c] *= MEMORY
                nodes[r, c] += np.sqrt(1 - MEMORY**2) * normal(self.stream)
        copy_rows(animals, proposed, animals.n)
        self.surface.score(proposed, 0, animals.n)
        self.site.weigh(proposed, 0, animals.n)
        for i in range(animals.n):
            self.gains[self._node(row, column, i)] += proposed.log_weight[i] - animals.log_weight[i]
        for r in range(row, nodes.shape[0], 2):
            for c in range(column, nodes.shape[1], 2):
                if not self.accepts(self.gains[r, c]):
                    nodes[r, c] = self.previous[r, c]
        self.surface.score(animals, 0, animals.n)
        self.site.weigh(animals, 0, animals.n)

    @inline
    def _node(self, row: int, column: int, i: int) -> tuple[int, int]:
        """Find which of the four nodes round a point is among those that are tried."""
        r = int(self.site.animals.y[i] * self.surface.per_metre)
        c = int(self.site.animals.x[i] * self.surface.per_metre)
        return r + (r + row & 1), c + (c + column & 1)
