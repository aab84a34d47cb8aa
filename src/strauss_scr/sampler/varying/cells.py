"""Which values of the formulas' terms each history meets, and the tables that these index."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from strauss_scr.errors import InputError
from strauss_scr.kernels.lanes import aligned, floats, padded
from strauss_scr.kernels.varying.data import FIRST_EFFECT, LAMBDA, RHO, Tables
from strauss_scr.model.formulas.design import DETECTION, Design
from strauss_scr.model.formulas.memory import responses_by_occasion, visited_traps
from strauss_scr.model.formulas.terms import TERMS
from strauss_scr.sampler.layout import distinct_columns
from strauss_scr.survey.columns import as_labels
from strauss_scr.survey.trapping import Survey

Numbers = NDArray[np.int64]
LARGEST_TABLE = 2**24  # numbers


class Cells(NamedTuple):
    first: Numbers  # (histories, K): the cell of part 0; the other parts' follow it
    part: NDArray[np.int8]  # (histories, K, places), for each of `visited_traps`
    parts: int
    occasion: Numbers  # by cell: one that has its values
    responses: dict[str, NDArray]  # by cell


def number_rows(*columns: NDArray) -> tuple[Numbers, Numbers]:
    """Number the distinct rows in sorted order. Returns a row with each number, and each row's."""
    order = np.lexsort(columns[::-1])
    starts = np.arange(len(order)) == 0
    for column in columns:
        starts[1:] |= column[order[1:]] != column[order[:-1]]
    number = np.empty_like(order)
    number[order] = np.cumsum(starts) - 1
    return order[starts], number


def find_cells(design: Design, survey: Survey) -> Cells:
    shape = survey.n_animals + 1, survey.n_occasions
    names = list(design.variables("response"))
    places = visited_traps(survey)[0].shape[1] * any(TERMS[name].local for name in names)
    general, local = np.zeros(shape, np.int64), np.zeros((*shape, places), np.int8)
    for k, state in enumerate(responses_by_occasion(design, survey) if names else ()):
        for bit, name in enumerate(names):
            if TERMS[name].local:
                local[:-1, k] += state[name].astype(np.int8) << bit
            else:
                general[:-1, k] += state[name][:, 0] << bit
    codes = np.union1d(local, [0])

    days = _day_numbers(design, survey, "occasion", "trap")
    examples, number = number_rows(np.broadcast_to(days, shape).ravel(), general.ravel())
    state = (general.ravel()[examples, None] + codes).ravel()
    return Cells(
        first=number.reshape(shape) * len(codes),
        part=codes.searchsorted(local).astype(np.int8),
        parts=len(codes),
        occasion=np.repeat(examples % survey.n_occasions, len(codes)),
        responses={name: state >> bit & 1 for bit, name in enumerate(names)},
    )


def _day_numbers(design: Design, survey: Survey, *overs: Any) -> Numbers:
    """Occasions on which these variables of detection are alike get one number."""
    used = {c.factor.variable for effect in design.of(*DETECTION) for c in effect.codings}
    numbers = [np.zeros(survey.n_occasions, np.int64)]
    for name, values in design.read(survey, *overs).items():
        if name in used and len(values) > 1:
            numbers.append(distinct_columns(as_labels(values).T)[1])
    return number_rows(*numbers)[1]


def new_tables(
    design: Design, survey: Survey, cells: Cells, kinds: int, traits: dict[str, Any], order: Numbers
) -> Tables:
    """`traits` are by kind, or one value for all; `order` is the trap in each slot."""
    effects, shape = design.of(*DETECTION), (kinds, len(cells.occasion))
    entries, size, slots = kinds * shape[1], FIRST_EFFECT + len(effects), padded(len(order))
    _require_room(size * entries)
    values = {name: np.reshape(x, (-1, 1)) for name, x in traits.items()} | cells.responses
    values |= {name: x[cells.occasion, 0] for name, x in design.read(survey, "occasion").items()}
    factors = [np.broadcast_to(effect.multiplier(values), shape).ravel() for effect in effects]
    rows = [RHO if effect.parameter == "rho" else LAMBDA for effect in effects]
    of_traps = [e for e, effect in enumerate(effects) if effect.varies_with("trap")]

    by_entry = aligned(2, size, padded(entries))
    by_entry[RHO, RHO] = by_entry[LAMBDA, LAMBDA] = 1
    for e in set(range(len(effects))) - set(of_traps):
        by_entry[rows[e], FIRST_EFFECT + e, :entries] = factors[e]

    occasion = np.tile(cells.occasion, kinds)
    days = _day_numbers(design, survey, "trap")[occasion]
    examples, profile = number_rows(days, *(factors[e] for e in of_traps))
    profiles = len(examples) * bool(of_traps)
    _require_room(size * profiles * slots)
    by_slot = np.zeros((2, size, profiles, slots), np.float32)
    for e in of_traps:
        factor = np.broadcast_to(
            effects[e].multiplier(design.read(survey, "trap")), survey.effort.T.shape
        )
        factor = factor[occasion[examples]][:, order] * factors[e][examples, None]
        by_slot[rows[e], FIRST_EFFECT + e, :, : len(order)] = factor
    empty = aligned(0)
    return Tables(
        shape[1],
        by_entry,
        floats(by_slot.reshape(2, size, -1)),
        floats(np.pad(profile * slots, (0, padded(entries) - entries))),
        *[empty] * 6,
    )


def with_room(tables: Tables) -> Tables:
    """The same, with one chain's own room for what theta makes of them."""
    log_rate, rate, tightness = aligned(3, tables.by_entry.shape[2])
    gain, shrink = aligned(2, tables.by_slot.shape[2])
    return Tables(*tables[:4], log_rate, rate, tightness, gain, shrink, aligned(1))


def _require_room(numbers: int) -> None:
    if numbers > LARGEST_TABLE:
        raise InputError(
            f"The formulas need a table of {numbers:,} numbers, more than the limit of "
            f"{LARGEST_TABLE:,}. Cross fewer terms, or use T or a covariate in place of t."
        )
