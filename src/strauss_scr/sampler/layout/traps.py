"""Ordering the traps so that those next to one another in memory are near on the ground."""

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.observation.trap_index import TrapIndex
from strauss_scr.kernels.simd import WIDTH, padded

NOWHERE = 1e18


class OrderedTraps(TrapIndex):
    def __init__(self, places: NDArray[np.float64]) -> None:
        self.order = _compact_order(places, np.arange(len(places)))  # the trap in each slot
        self.slot_of = np.argsort(self.order)
        ordered = places[self.order]
        self.x, self.y = self.by_slot(places.T)
        self.blocks, self.clusters = _boxes(ordered, WIDTH), _boxes(ordered, WIDTH**2)

    def by_slot(self, values: NDArray) -> NDArray[np.float64]:
        """Reorder a table's columns from traps to slots. The spare slots get 0."""
        table = np.zeros((len(values), padded(len(self.order))))
        table[:, : len(self.order)] = values[:, self.order]
        return table


def _compact_order(places: NDArray, traps: NDArray[np.int64]) -> NDArray[np.int64]:
    """Halve the traps across their longer side, again and again, at whole blocks or clusters."""
    if len(traps) <= WIDTH:
        return traps
    unit, own = WIDTH if len(traps) <= WIDTH**2 else WIDTH**2, places[traps]
    along = np.argmax(np.ptp(own, axis=0))
    traps = traps[np.lexsort((own[:, 1 - along], own[:, along]))]
    half = -(-len(traps) // unit) // 2 * unit
    return np.r_[_compact_order(places, traps[:half]), _compact_order(places, traps[half:])]


def _boxes(ordered: NDArray, size: int) -> NDArray[np.float64]:
    starts = np.arange(0, len(ordered), size)
    boxes = np.full((4, padded(len(starts))), NOWHERE)
    boxes[:2, : len(starts)] = np.minimum.reduceat(ordered, starts).T
    boxes[2:, : len(starts)] = np.maximum.reduceat(ordered, starts).T
    return boxes
