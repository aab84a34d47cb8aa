"""Letting the caught animals' centres follow a change of rho.

A centre lies about rho from its captures, so given the centres rho can hardly move. Stretching
those offsets with it (Papaspiliopoulos, Roberts and Skold 2007) undoes the tie. It suits
independent centres only: for others it would change too many close pairs.
"""

import math
from typing import Any

from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.shelf import Shelf, at, size
from strauss_scr.kernels.varying.members import Member
from strauss_scr.kernels.window import contains


@inline
def _tightness(member: Member, i: int) -> float:
    """1 / rho^2 at one of a caught animal's captures."""
    data: Any = member.target.data  # this package's, and not the paper's model's
    observed, kind = at(data.observed, 0), max(member.state.animals.kind[i], 0)
    entry = int(kind) * observed.tables.cells + int(observed.clusters.cell[0, i])
    return observed.tables.tightness[entry]


@step
def note_scales(members: Shelf[Member]) -> None:
    """Before the tables change."""
    for p in range(size(members)):
        member = at(members, p)
        for i in member.anchored:
            member.state.margin[i] = _tightness(member, i)


@step
def stretch(member: Member) -> float:
    """Move the trial centres. Returns the log of the Jacobian, whose parts replace the margins."""
    trial, margin, log_jacobian = member.state.trial, member.state.margin, 0.0
    for k, i in enumerate(member.anchored):
        area = margin[i] / _tightness(member, i) if trial.kind[i] >= 0 else 1.0
        x, y = member.anchors[0, k], member.anchors[1, k]
        to_x, to_y = x + (trial.x[i] - x) * math.sqrt(area), y + (trial.y[i] - y) * math.sqrt(area)
        margin[i] = math.log(area)
        log_jacobian += margin[i]
        if contains(member.target.window, to_x, to_y):
            trial.x[i], trial.y[i] = to_x, to_y
        else:
            log_jacobian = -math.inf
    return log_jacobian
