"""The further columns of the traps. A series such as bait_1, bait_2, ... is one, by occasion."""

import re
from collections.abc import Collection
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from strauss_scr.reading.columns.values import as_values, blank, note_kept
from strauss_scr.reading.messages import Messages, listing
from strauss_scr.reading.surveys.traps import TrapLayout

_SERIES = re.compile(r"(.*?[^\W\d_])[\W_]*(?:(\d{1,4})[\W_])?(\d{1,5})")


def trap_covariates(
    layout: TrapLayout, occasions: dict[str, int], decimal: str | None, messages: Messages
) -> dict[str, NDArray]:
    """Read the traps' covariates, each (J,), or (J, K) if it changes with time."""
    table, texts = layout.table, dict(layout.further)
    covariates, differing = {}, []
    for stem, names in _series(texts, occasions).items():
        if picked := _by_occasion(names, occasions):
            joined = [text for name in picked for text in texts[name]]
            values = as_values(joined, stem, table, decimal, messages).reshape(len(picked), -1)
            covariates[stem] = _by_trap(values.T, layout, occasions)
            texts = {name: column for name, column in texts.items() if name not in names.values()}
        else:
            messages.note(
                f"{table.source}: {listing(names.values(), 3)} do not match the occasions, so "
                "are separate columns."
            )
    for name, column in texts.items():
        values = as_values(column, name, table, decimal, messages)
        first = np.unique(layout.trap_of_row, return_index=True)[1]
        if np.array_equal(values[first][layout.trap_of_row].astype(str), values.astype(str)):
            covariates[name] = values[first]
        elif layout.session_of_row is None:
            covariates[name] = values[first]
            differing.append(name)
        else:
            every = np.repeat(values[:, None], sum(occasions.values()), axis=1)
            covariates[name] = _by_trap(every, layout, occasions)
    note_kept(table.source, covariates, messages)
    if differing:
        messages.note(
            "These columns differ between a trap's deployments, and its first row's value is kept: "
            f"{listing(differing, 100)}."
        )
    return covariates


def _series(
    headings: Collection[str], occasions: dict[str, int]
) -> dict[str, dict[tuple[str, int], str]]:
    """Group numbered headings by their stem, period ("" if none is named) and occasion.

    In jday2.1 the 2 is a period only if every period has such columns. Else it ends the stem.
    """
    matches = [
        m for h in headings if (m := _SERIES.fullmatch(h)) and m[1] != "V" and m[1] not in headings
    ]
    found: dict[str, dict[tuple[str, int], str]] = {}
    listed = {(match[1], match[2] or "") for match in matches}
    for match in matches:
        stem, period = match[1], match[2] or ""
        if period and ((stem, "") in listed or any((stem, t) not in listed for t in occasions)):
            stem, period = match[0][: match.end(2)], ""
        found.setdefault(stem, {})[period, int(match[3])] = match[0]
    return {stem: names for stem, names in found.items() if len(names) > 1}


def _by_occasion(names: dict[tuple[str, int], str], occasions: dict[str, int]) -> list[str]:
    """The heading for each of the K occasions; none if the series does not cover them."""
    within = [(period, k + 1) for period, count in occasions.items() for k in range(count)]
    running = [("", k + 1) for k in range(len(within))]
    for labels in (within, running, [("", k) for _, k in within]):
        if all(label in names for label in labels):
            return [names[label] for label in labels]
    return []


def _by_trap(values: NDArray, layout: TrapLayout, occasions: dict[str, int]) -> NDArray:
    """Turn values by row into values by trap. A session's row speaks only for its own occasions."""
    result = blank(values, (len(layout.names), values.shape[1]))
    for (period, count), stop in zip(
        occasions.items(), accumulate(occasions.values()), strict=True
    ):
        rows, span = layout.rows_of(period), slice(stop - count, stop)
        traps, first = np.unique(layout.trap_of_row[rows], return_index=True)
        result[traps, span] = values[rows, span][first]
    return result
