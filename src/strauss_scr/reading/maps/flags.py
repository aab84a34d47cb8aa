"""A map's column that says which of its cells or polygons are habitat."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from strauss_scr.errors import InputError
from strauss_scr.reading.messages import Messages, listing
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.headings import key

_FLAGS = ("habitat", "hab", "ishabitat", "suitable", "suitablehabitat")


def habitat_flags(
    columns: Mapping[str, Sequence[str]], noun: str, source: str, messages: Messages
) -> NDArray[np.bool_] | None:
    """Which rows are habitat, if a column says. The other columns are named in a note."""
    values = {
        name: {
            t: cells.number(t) if cells.is_number(t) else cells.yes_or_no(t)
            for t in set(texts)
            if not cells.is_missing(t)
        }
        for name, texts in columns.items()
    }
    switches = [name for name, read in values.items() if read and set(read.values()) <= {0, 1}]
    flag = next((name for name in switches if key(name) in _FLAGS), None)
    if others := [name for name in columns if name != flag]:
        messages.note(f"{source}: these columns do not shape the domain: {listing(others, 100)}.")
    if flag is None:
        suspects = [
            n for n in columns if 0 in values[n].values() and (n in switches or key(n) in _FLAGS)
        ]
        if suspects:
            messages.warn(
                f"all of {source} is taken as habitat, even where {listing(suspects)} "
                "is 0. To leave those parts out, give it a column of 0 and 1 headed 'habitat'."
            )
        return None
    inside = np.array([values[flag].get(text) == 1 for text in columns[flag]])
    if not inside.any():
        raise InputError(f"{source}: {flag} is never 1, so none of it is habitat.")
    messages.note(
        f"{source}: {inside.sum():,} of its {len(inside):,} {noun} have {flag} 1, and are habitat."
    )
    return inside
