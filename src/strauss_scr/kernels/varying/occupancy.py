"""Occupied traps: the latent time of each capture, and the time at risk that follows.

With t an animal's time, T a trap's first, and both 1 if there was no capture, the animal is at risk
in that trap for s t + (1 - s) min(t, T), where s is the sharing.
"""

from typing import NamedTuple

import numpy as np

from strauss_scr.kernels.detection import Curve
from strauss_scr.kernels.elementary import least
from strauss_scr.kernels.jit import step
from strauss_scr.kernels.lanes import WIDTH, Floats, fma, load, splat, store, total
from strauss_scr.kernels.likelihood import Animals
from strauss_scr.kernels.random import Stream, accepts, uniform
from strauss_scr.kernels.shelf import at
from strauss_scr.kernels.varying.data import Data, Integers
from strauss_scr.kernels.varying.likelihood import unit_reach, weigh_trap, weigh_traps


class Traffic(NamedTuple):
    """All the captures of one survey, by occasion and then by slot: every population's."""

    effort: Floats  # (K, slots)
    period: Integers  # by occasion
    first_capture: Integers  # (K + 1,)
    occasion: Integers  # by capture
    slot: Integers
    occupants: int  # captures of animals that are in no population
    usual_effort: float  # the unit of their rate's prior
    per_draw: int  # occasions whose times are drawn
    times: Floats
    filled: Floats  # (K, slots): T
    open: Floats  # effort times the time at risk of an animal that is not caught
    turn: Integers  # (1,): the next occasion to draw
    pressure: Floats  # by slot: the rates of all that are present and not caught, on one occasion
    rates: Floats  # (its captures, slots): those of the animals caught


class Recipe(NamedTuple):
    """How one population's rows of risk are made: an earlier row, plus or minus some terms."""

    base: Integers  # or -1
    first_term: Integers
    terms: Integers  # a capture, whose time is lost; or -1 - k, for occasion k's `open`
    spell: Integers  # (histories, K): -1 after a removal
    capture: Integers  # (histories, K), or -1


@step
def reopen(traffic: Traffic, sharing: float) -> float:
    """Bring `open` up to date. Returns its sum."""
    sums = 0.0
    for k in range(len(traffic.effort)):
        terms = splat(0.0)
        for j in range(0, traffic.effort.shape[1], WIDTH):
            time = fma(load(traffic.filled[k], j), 1 - sharing, sharing)
            value = time * load(traffic.effort[k], j)
            store(traffic.open[k], j, value)
            terms += value
        sums += total(terms)
    return sums


@step
def cook(recipe: Recipe, traffic: Traffic, sharing: float, risk: Floats) -> None:
    """Make the rows of risk. Follows `reopen`."""
    slots = range(0, risk.shape[1], WIDTH)
    for r in range(len(recipe.base)):
        row, base = risk[r], recipe.base[r]
        for j in slots:
            store(row, j, load(risk[base], j) if base >= 0 else splat(0.0))
        for term in recipe.terms[recipe.first_term[r] : recipe.first_term[r + 1]]:
            if term < 0:
                for j in slots:
                    store(row, j, load(row, j) + load(traffic.open[-1 - term], j))
                continue
            k, time = traffic.occasion[term], splat(traffic.times[term])
            after = (time - 1.0) * sharing
            for j in slots:
                filled = load(traffic.filled[k], j)
                change = fma(least(filled, time) - filled, 1 - sharing, after)
                store(row, j, fma(change, load(traffic.effort[k], j), load(row, j)))


@step
def clear_rates(traffic: Traffic, k: int, occupant_rate: float) -> None:
    for j in range(0, len(traffic.pressure), WIDTH):
        store(traffic.pressure, j, load(traffic.effort[k], j) * occupant_rate)
    for e in range(traffic.first_capture[k + 1] - traffic.first_capture[k]):
        for j in range(0, len(traffic.pressure), WIDTH):
            store(traffic.rates[e], j, splat(0.0))


@step
def add_rates(
    traffic: Traffic,
    k: int,
    recipe: Recipe,
    data: Data,
    curve: Curve,
    animals: Animals,
    here: Floats,
) -> None:
    """Add the rates on occasion k of the rows that are `here`."""
    _, strip, tables, spells, _, _ = at(data.observed, 0)
    reach, w, effort = unit_reach(tables, curve), animals.work, traffic.effort[k]
    for i in range(len(here)):
        history = min(i, data.histories.m)
        s, capture = recipe.spell[history, k], recipe.capture[history, k]
        if s < 0 or not here[i]:
            continue
        into = (
            traffic.pressure if capture < 0 else traffic.rates[capture - traffic.first_capture[k]]
        )
        x, y, first_entry = animals.x[i], animals.y[i], int(animals.kind[i]) * tables.cells
        entry = first_entry + int(spells.cell[s * spells.parts, i])
        low, high = weigh_traps(strip, tables, curve, reach, entry, x, y, w)
        for part in range(s * spells.parts + 1, (s + 1) * spells.parts):
            at_part, other = (
                history * len(spells.cell) + part,
                first_entry + int(spells.cell[part, i]),
            )
            for j in spells.visits[spells.first_visit[at_part] : spells.first_visit[at_part + 1]]:
                w[j] = 0
                rate = tables.rate[other] * weigh_trap(strip, tables, curve, other, x, y, j)
                into[j] += rate * effort[j]
        for j in range(low, high, WIDTH):
            store(into, j, fma(load(w, j) * load(effort, j), tables.rate[entry], load(into, j)))


@step
def draw_times(traffic: Traffic, k: int, sharing: float, stream: Stream) -> None:
    """Offer each capture of occasion k a uniform time. Follows `add_rates`."""
    first, stop = traffic.first_capture[k], traffic.first_capture[k + 1]
    times, slots, filled = traffic.times[first:stop], traffic.slot[first:stop], traffic.filled[k]
    for e in range(len(times)):
        slot, old, new = slots[e], times[e], np.float32(uniform(stream))
        was_filled, now_filled = filled[slot], new
        for other in range(len(times)):
            if slots[other] == slot and other != e:
                now_filled = min(now_filled, times[other])

        # Its own trap's share of min(t, T) is in the second sum.
        filled[slot], own = 0, splat(0.0)
        for j in range(0, len(filled), WIDTH):
            until = load(filled, j)
            change = least(until, splat(new)) - least(until, splat(old))
            change = fma(change, 1 - sharing, (new - old) * sharing)
            own = fma(change, load(traffic.rates[e], j), own)
        in_trap = traffic.pressure[slot] * (now_filled - was_filled)
        for other in range(len(times)):
            change = min(new if other == e else times[other], now_filled)
            in_trap += traffic.rates[other, slot] * (change - min(times[other], was_filled))

        filled[slot] = was_filled
        if accepts(stream, -total(own) - (1 - sharing) * in_trap):
            times[e], filled[slot] = new, now_filled
