"""Whether an open population's animals go missing, and move, between periods as expected."""

import numpy as np

from strauss_scr.model.specification import Specification
from strauss_scr.summaries.checks.check import POWER, Check, Misfit, Remedy, each
from strauss_scr.summaries.predictive import Tallies


def _movement(wanted: str, instead_of: str) -> Remedy:
    def lacks(spec: Specification) -> bool:
        return spec.dynamics is not None and spec.dynamics.movement == instead_of

    return Remedy(options=f"--movement {wanted}", lacks=lacks)


def _is_open(spec: Specification) -> bool:
    return spec.dynamics is not None


def _missed(tallies: Tallies) -> float:
    return float((tallies.gaps > 0).mean()) if len(tallies.gaps) else np.nan


def _mean_move(tallies: Tallies) -> float:
    """Compare with moves within a period, since a model that lacks one lengthens the other."""
    if not (len(tallies.moves) and tallies.distances.any()):
        return np.nan
    return float(tallies.moves.mean() / tallies.distances.mean())


def _spread(tallies: Tallies) -> float:
    return float(tallies.moves.std() / tallies.moves.mean()) if tallies.moves.any() else np.nan


GAPS = Check(
    "gaps in capture histories",
    "share of returns that follow a missed period",
    each(_missed),
    high=Misfit(
        "Animals go missing for a period and then return more often than the model expects. They "
        "may leave for a while, or some may be much harder to catch than others.",
        (_movement("normal", "static"), Remedy("lambda", "period"), Remedy("lambda", "h2")),
    ),
    low=Misfit(
        "Animals return after a missed period less often than the model expects. Those that were "
        "caught may be residents that are easy to catch, and the others only passing through.",
        (Remedy("lambda", "h2"), Remedy("lambda", "b")),
    ),
    applies=_is_open,
)
MOVES = Check(
    "moves between periods",
    "their mean over that of moves within a period",
    each(_mean_move),
    high=Misfit(
        "Animals move further between periods than the model expects. Those that left the traps "
        "are then counted as dead, and survival is too low.",
        (_movement("normal", "static"), POWER),
    ),
    low=Misfit(
        "Animals move less between periods than the model expects, as when most stay put.",
        (_movement("t", "normal"), Remedy("lambda", "bk")),
    ),
    applies=_is_open,
)
LONG_MOVES = Check(
    "long moves between periods",
    "SD over mean",
    each(_spread),
    high=Misfit(
        "A few animals move much further between periods than the rest. If others went further "
        "still, they are counted as dead, and survival is too low.",
        (_movement("t", "normal"), _movement("t", "static"), POWER),
    ),
    low=Misfit(
        "Moves between periods are more alike in length than the model expects.",
        (_movement("normal", "t"),),
    ),
    applies=_is_open,
)
