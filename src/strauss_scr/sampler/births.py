"""Choosing where births are proposed."""

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.nursery import SIDE, Nursery, weigh_plots
from strauss_scr.kernels.state import State, Target
from strauss_scr.kernels.window import OUTSIDE, Window

MOST_TICKETS = 32  # of a plot


def even_nursery(window: Window) -> Nursery:
    return deal_tickets(window, np.zeros((SIDE, SIDE)))


def fitted_nursery(state: State, target: Target) -> Nursery:
    """It favours the ground where, under the current parameters, an animal would be missed."""
    log_weight = np.zeros((SIDE, SIDE))
    weigh_plots(state, target, log_weight)
    return deal_tickets(target.window, log_weight)


def deal_tickets(window: Window, log_weight: NDArray[np.float64]) -> Nursery:
    """Deal tickets to the plots that touch the domain, roughly in proportion to their weights."""
    touches = np.ones((SIDE, SIDE), dtype=bool)
    if not window.is_rectangle:
        tiles = len(window.tiles) // SIDE
        touches = (window.tiles != OUTSIDE).reshape(SIDE, tiles, SIDE, tiles).any(axis=(1, 3))
    weight = np.exp(np.minimum(log_weight - log_weight[touches].max(), 0))
    tickets = np.maximum(np.rint(MOST_TICKETS * weight), 1).astype(int).ravel()
    dealt = np.repeat(np.arange(SIDE**2, dtype=np.uint16), tickets * touches.ravel())
    plots_in_domain = SIDE**2 * window.area / (window.width * window.height)
    return Nursery(dealt, np.log(tickets * plots_in_domain / len(dealt)).astype(np.float32))
