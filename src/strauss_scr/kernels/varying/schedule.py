"""The order of the moves, for any number of populations and a table of constants."""

from typing import NamedTuple

import numpy as np

from strauss_scr.kernels import schedules
from strauss_scr.kernels.jit import kernel, step
from strauss_scr.kernels.moves.centres import Shifts, shift_centres
from strauss_scr.kernels.moves.interaction import Table
from strauss_scr.kernels.moves.population import births_and_deaths
from strauss_scr.kernels.nursery import Nursery
from strauss_scr.kernels.schedules import Trace, Tuning, record
from strauss_scr.kernels.shelf import Shelf, at, size
from strauss_scr.kernels.state import State, Target
from strauss_scr.kernels.varying.abundance import Abundance, migrate, set_birth_odds, walk_density
from strauss_scr.kernels.varying.avoidance import Avoidance, draw_avoidance
from strauss_scr.kernels.varying.detection import keep_trials, try_out, walk_theta
from strauss_scr.kernels.varying.habitat import walk_habitat
from strauss_scr.kernels.varying.latent import draw_presence, redraw_times, switch_traits
from strauss_scr.kernels.varying.members import Shared


class Turn(NamedTuple):
    """One population's proposals and record, for one call."""

    walk: Shifts
    leap: Shifts
    nursery: Nursery
    jumps: int
    trace: Trace


@step
def move_shared(shelf: Shelf[Shared]) -> None:
    shared = at(shelf, 0)
    walk_theta(shelf)
    if len(shared.shares):
        switch_traits(shelf)
    if at(shared.members, 0).target.data.thinning:
        walk_habitat(shelf)
    draw_presence(shelf)
    if shared.occupancy.fill:
        redraw_times(shelf)
    if shared.occupancy.fill or len(at(shared.members, 0).state.present):
        try_out(shared.members, shared.occupancy.fill, np.bool_(False))
        keep_trials(shared.members)


@schedules.finish_draw.register(Shelf)
def finish_draw(shared: Shelf[Shared], state: State, target: Target, tuning: Tuning) -> None:
    """How the schedules without a table reach the same moves."""
    move_shared(shared)


@kernel
def run_together(
    shelf: Shelf[Shared],
    turns: Shelf[Turn],
    tables: Shelf[Table],
    avoidance: Avoidance,
    abundance: Abundance,
    sweeps: int,
    start: int,
    stop: int,
) -> None:
    members, stream = at(shelf, 0).members, at(shelf, 0).stream
    for draw in range(start, stop):
        for sweep in range(sweeps):
            for p in range(size(members)):
                member, turn = at(members, p), at(turns, p)
                shift_centres(member.state, member.target, turn.leap if sweep else turn.walk)
            for u in range(0 if sweep else len(abundance.twins)):
                migrate(members, tables, abundance, u)
            if at(members, 0).target.interacting:
                draw_avoidance(members, tables, avoidance, stream)
            if abundance.pooled:
                walk_density(members, abundance, stream)
            for p in range(size(members)):
                member, turn = at(members, p), at(turns, p)
                if abundance.tied:
                    set_birth_odds(members, abundance, p)
                births_and_deaths(member.state, member.target, turn.nursery, turn.jumps)
            if at(members, 0).target.data.thinning:
                walk_habitat(shelf)
            if at(shelf, 0).detection.every_sweep and sweep < sweeps - 1:
                walk_theta(shelf)
        move_shared(shelf)
        for p in range(size(members)):
            record(at(members, p).state, at(members, p).target, at(turns, p).trace, draw)
