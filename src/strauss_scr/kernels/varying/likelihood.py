"""Each animal's log-likelihood when detection varies. The forms are the paper's model's.

Occupied traps take the form COUNT: the rates of the captures, times exp(-rate x time at risk).
"""

import math

import numpy as np

from strauss_scr.kernels import likelihood
from strauss_scr.kernels.detection import Curve, cutoff_of, log_weight, weight
from strauss_scr.kernels.elementary import exp, log, log_saturation, lookup, squared_distance
from strauss_scr.kernels.habitat import with_habitat
from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.lanes import (
    WIDTH,
    Floats,
    Lanes,
    fma,
    gather,
    load,
    splat,
    store,
    total,
    where,
)
from strauss_scr.kernels.likelihood import HAZARD, LOGIT, PROXIMITY, Animals, Rates
from strauss_scr.kernels.random import Stream, uniform
from strauss_scr.kernels.shelf import at
from strauss_scr.kernels.varying.data import Data, Observed, Strip, Tables


@inline
def _near(strip: Strip, x: float, y: float, reach: float) -> tuple[int, int]:
    """Whole blocks of slots that hold every trap within reach."""
    along, last = (y if strip.northwards else x) - strip.start, len(strip.first) - 1.0
    low = strip.first[int(min(max((along - reach) * strip.per_metre, 0.0), last))]
    high = strip.first[int(min(max((along + reach) * strip.per_metre + 1, 0.0), last))]
    return low & -WIDTH, high + WIDTH - 1 & -WIDTH


@inline
def unit_reach(tables: Tables, curve: Curve) -> float:
    """The distance beyond which every trap is negligible, where rho is 1."""
    return cutoff_of(Curve(curve.kind, 1.0, curve.z)) / math.sqrt(tables.loosest[0])


@inline
def weigh_traps(
    strip: Strip,
    tables: Tables,
    curve: Curve,
    reach: float,
    entry: int,
    x: float,
    y: float,
    w: Floats,
) -> tuple[int, int]:
    """Put each near trap's w, times its gain, in its slot. Returns the slots that were set."""
    tightness, profile = tables.tightness[entry], int(tables.profile[entry])
    low, high = _near(strip, x, y, reach / math.sqrt(tightness))
    unit = Curve(curve.kind, 1.0, curve.z)
    for j in range(low, high, WIDTH):
        d2 = squared_distance(load(strip.x, j), load(strip.y, j), x, y) * tightness
        if len(tables.gain):
            d2 *= load(tables.shrink, profile + j)
        value = weight(unit, d2)
        store(w, j, value * load(tables.gain, profile + j) if len(tables.gain) else value)
    return low, high


@inline
def weigh_trap(
    strip: Strip, tables: Tables, curve: Curve, entry: int, x: float, y: float, j: int
) -> float:
    """The same for one trap."""
    d2, gain = squared_distance(strip.x[j], strip.y[j], x, y) * tables.tightness[entry], 1.0
    if len(tables.gain):
        j += int(tables.profile[entry])
        d2, gain = d2 * tables.shrink[j], tables.gain[j]
    return gain * total(weight(Curve(curve.kind, 1.0, curve.z), splat(d2))) / WIDTH


@inline
def _alike(tables: Tables, one: int, other: int) -> bool:
    """Whether two entries weigh the traps alike."""
    same_scale = tables.tightness[one] == tables.tightness[other]
    return same_scale and tables.profile[one] == tables.profile[other]


@likelihood.expose_rows.register(Data)
def expose_rows(data: Data, curve: Curve, animals: Animals, start: int, stop: int) -> None:
    """Set each part's exposure: the sum over its traps of w, gain and time at risk."""
    _, strip, tables, spells, _, risks = at(data.observed, 0)
    reach, w, parts = unit_reach(tables, curve), animals.work, spells.parts
    for i in range(start, stop):
        if animals.kind[i] < 0:
            continue
        x, y, history = animals.x[i], animals.y[i], min(i, data.histories.m)
        first_entry = int(animals.kind[i]) * tables.cells
        weighed, summed, low, high, whole = -1, -1, 0, 0, np.float32(0)
        for s in range(spells.number[history]):
            entry, row = first_entry + int(spells.cell[s * parts, i]), spells.risk[history, s]
            if weighed < 0 or not _alike(tables, entry, weighed):
                low, high = weigh_traps(strip, tables, curve, reach, entry, x, y, w)
                weighed, summed = entry, -1
            risk = risks[row]
            if row != summed:
                terms = splat(0.0)
                for j in range(low, high, WIDTH):
                    terms = fma(load(w, j), load(risk, j), terms)
                whole, summed = total(terms), row
            rest = whole
            for part in range(s * parts + 1, (s + 1) * parts):
                at_part = history * len(spells.cell) + part
                own, other = np.float32(0), first_entry + int(spells.cell[part, i])
                for visit in range(spells.first_visit[at_part], spells.first_visit[at_part + 1]):
                    j = spells.visits[visit]
                    usual = w[j] * risk[j] if low <= j < high else np.float32(0)
                    rest -= usual
                    if not _alike(tables, entry, other):
                        usual = np.float32(
                            weigh_trap(strip, tables, curve, other, x, y, j) * risk[j]
                        )
                    own += usual
                animals.exposure[part, i] = own
            animals.exposure[s * parts, i] = max(rest, np.float32(0))


@inline
def _first_entries(tables: Tables, animals: Animals, i: int) -> Lanes:
    kind = load(animals.kind, i)
    return where(kind > 0.0, kind, 0.0) * tables.cells


@inline
def survive(observed: Observed, periods: int, animals: Animals, i: int) -> Lanes:
    """The spells' log-likelihood for the block at i, where presence is known.

    Where it is not, `work` gets the hazard of each period.
    """
    form, _, tables, spells, _, _ = observed
    first_entry, value = _first_entries(tables, animals, i), splat(0.0)
    for t in range(periods):
        store(animals.work, t * WIDTH, splat(0.0))
    for s in range(spells.most[i]):
        x = splat(0.0)
        for part in range(s * spells.parts, (s + 1) * spells.parts):
            rate = lookup(tables.rate, first_entry + load(spells.cell[part], i))
            x = fma(load(animals.exposure[part], i), rate, x)
        hazard = (log(x + 1.0) if form == LOGIT else x) * load(spells.missed[s], i)
        if form == HAZARD:
            value = fma(load(spells.caught[s], i), log_saturation(x), value)
        period = load(spells.period[s], i)
        value -= where(period < 0.0, hazard, 0.0)
        for t in range(periods):
            own = where((period - t) * (period - t) < 0.5, hazard, 0.0)
            store(animals.work, t * WIDTH, load(animals.work, t * WIDTH) + own)
    return value


@inline
def _log_rates_of_captures(observed: Observed, curve: Curve, animals: Animals, i: int) -> Lanes:
    form, _, tables, _, clusters, _ = observed
    first_entry, value = _first_entries(tables, animals, i), splat(0.0)
    x, y, unit = load(animals.x, i), load(animals.y, i), Curve(curve.kind, 1.0, curve.z)
    for q in range(clusters.most[i]):
        entry = first_entry + load(clusters.cell[q], i)
        d2 = squared_distance(x, y, load(clusters.x[q], i), load(clusters.y[q], i))
        d2 = (d2 + load(clusters.spread[q], i)) * lookup(tables.tightness, entry)
        term = lookup(tables.log_rate, entry)
        if len(tables.gain):
            slot = lookup(tables.profile, entry) + load(clusters.slot[q], i)
            d2 *= gather(tables.shrink, slot)
            term += log(gather(tables.gain, slot))
        term += log_weight(unit, d2)
        if form == PROXIMITY:
            share = exp(term) * load(clusters.effort[q], i)
            term += share + log_saturation(share)
        value = fma(term, load(clusters.captures[q], i), value)
    return value


@likelihood.weigh.register(Data)
def weigh(data: Data, rates: Rates, animals: Animals, start: int, stop: int) -> None:
    observed, seen, log_pi2 = at(data.observed, 0), data.histories, math.log(rates.pi2)
    for i in range(start, stop, WIDTH):
        value = survive(observed, len(seen.seen), animals, i)
        if i < seen.m:
            value += _log_rates_of_captures(observed, rates.curve, animals, i)
        for t in range(len(seen.seen)):
            missed = exp(0.0 - load(animals.work, t * WIDTH))
            unseen = log(fma(missed, rates.pi2, 1 - rates.pi2))
            value += load(seen.unseen[t], i) * unseen + load(seen.seen[t], i) * log_pi2
        if data.habitat.values.shape[2]:
            count = load(seen.captures, i)
            value = with_habitat(data.thinning, value, load(animals.score, i), count)
        store(animals.log_likelihood, i, where(load(animals.kind, i) < 0.0, 0.0, value))


@likelihood.endow.register(Data)
def endow(data: Data, stream: Stream, animals: Animals, start: int, stop: int) -> None:
    kinds = at(data.kinds, 0)
    for i in range(start, stop):
        history = min(i, data.histories.m)
        kind = kinds.base[history]
        for trait in range(kinds.stride.shape[1]):
            if kinds.stride[history, trait]:
                rest = uniform(stream)
                for level in range(kinds.first_share[trait], kinds.first_share[trait + 1] - 1):
                    rest -= kinds.shares[level]
                    kind += kinds.stride[history, trait] * (rest > 0)
        animals.kind[i] = kind
