"""Moves of what nobody saw: unknown traits, presence in each period, and the times of capture."""

import numpy as np

from strauss_scr.kernels.elementary import exp, log
from strauss_scr.kernels.jit import step
from strauss_scr.kernels.lanes import WIDTH, fma, lane_numbers, load, store, total, where
from strauss_scr.kernels.likelihood import copy_block, copy_rows, endow, expose_rows, weigh
from strauss_scr.kernels.moves.presence import draw_inhabited
from strauss_scr.kernels.random import beta, gamma, uniforms
from strauss_scr.kernels.shelf import Shelf, at, size
from strauss_scr.kernels.state import rates_of
from strauss_scr.kernels.varying.detection import remake_risks
from strauss_scr.kernels.varying.likelihood import survive
from strauss_scr.kernels.varying.members import Shared
from strauss_scr.kernels.varying.occupancy import add_rates, clear_rates, draw_times


@step
def switch_traits(shelf: Shelf[Shared]) -> None:
    """Offer each animal unknown traits drawn from their shares; then draw the shares."""
    shared = at(shelf, 0)
    counts = shared.counts
    for level in range(len(counts)):
        counts[level] = 1.0  # a flat Dirichlet prior
    for p in range(size(shared.members)):
        state, target = at(shared.members, p).state, at(shared.members, p).target
        animals, trial, n = state.animals, state.trial, state.now.points
        rates, level_of = rates_of(state.now, target.detection), at(target.data.kinds, 0).level
        copy_rows(animals, trial, n)
        endow(target.data, state.stream, trial, 0, n)
        if shared.detection.traits_expose:
            expose_rows(target.data, rates.curve, trial, 0, n)
        weigh(target.data, rates, trial, 0, n)
        for i in range(0, n, WIDTH):
            gain = load(trial.log_likelihood, i) - load(animals.log_likelihood, i)
            gain = where(load(animals.kind, i) < 0.0, -np.inf, gain)
            gain = where(lane_numbers() < n - i, gain, -np.inf)
            copy_block(trial, animals, i, log(uniforms(state.stream)) < gain)
        for kind in animals.kind[:n]:
            for trait in range(level_of.shape[1] if kind >= 0 else 0):
                counts[shared.first_share[trait] + level_of[int(kind), trait]] += 1
    for trait in range(len(shared.first_share) - 1):
        levels, whole = range(shared.first_share[trait], shared.first_share[trait + 1]), 0.0
        for level in levels:
            counts[level] = gamma(shared.stream, counts[level])
            whole += counts[level]
        for level in levels:
            shared.shares[level] = counts[level] / whole


@step
def draw_presence(shelf: Shelf[Shared]) -> None:
    """Draw who is an animal and who is `here` in each period; and then pi2."""
    shared = at(shelf, 0)
    present = trials = 0.0
    for p in range(size(shared.members)):
        state, target, _, _, here, _, _ = at(shared.members, p)
        now, seen, observed = state.now, target.data.histories, at(target.data.observed, 0)
        draw_inhabited(state, target)
        for t in range(len(state.present)):
            state.present[t] = 0
        for i in range(0, now.points, WIDTH):
            inhabited = load(state.inhabited, i)
            store(here[0], i, inhabited)
            if len(state.present):
                survive(observed, len(state.present), state.animals, i)
            for t in range(len(state.present)):
                known, unknown = load(seen.seen[t], i), load(seen.unseen[t], i)
                hidden = exp(0.0 - load(state.animals.work, t * WIDTH)) * now.pi2
                drawn = where(uniforms(state.stream) * (hidden + (1 - now.pi2)) < hidden, 1.0, 0.0)
                store(here[t], i, fma(drawn, unknown, known) * inhabited)
                state.present[t] += int(total(load(here[t], i)))
                trials += total((known + unknown) * inhabited)
        for count in state.present:
            present += count
    if len(at(shared.members, 0).state.present):
        pi2 = beta(shared.stream, present + 1, trials - present + 1)
        for p in range(size(shared.members)):
            now = at(shared.members, p).state.now
            now.pi2 = pi2


@step
def redraw_times(shelf: Shelf[Shared]) -> None:
    """The times of a few occasions of each survey, in turn. Follows `draw_presence`."""
    shared = at(shelf, 0)
    occupancy, sharing = shared.occupancy, shared.occupancy.sharing[0]
    for survey in range(size(occupancy.traffic)):
        traffic = at(occupancy.traffic, survey)
        if traffic.occupants:
            exposure = occupancy.open_sums[survey] + traffic.usual_effort
            occupancy.occupant_rates[survey] = (
                gamma(shared.stream, traffic.occupants + 1.0) / exposure
            )
        for _ in range(traffic.per_draw):
            k = np.int64(traffic.turn[0])
            traffic.turn[0] = (k + 1) % len(traffic.effort)
            clear_rates(traffic, k, occupancy.occupant_rates[survey])
            for p in range(size(shared.members)):
                state, target, recipe, own, here, _, _ = at(shared.members, p)
                if own == survey:
                    curve = rates_of(state.now, target.detection).curve
                    present = here[traffic.period[k], : state.now.points]
                    add_rates(traffic, k, recipe, target.data, curve, state.animals, present)
            draw_times(traffic, k, sharing, shared.stream)
    remake_risks(shelf, sharing)
