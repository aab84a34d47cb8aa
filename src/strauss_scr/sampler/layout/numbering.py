"""Numbering the distinct rows or columns of a table."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Numbers = NDArray[np.int64]


def number_rows(*columns: NDArray) -> tuple[Numbers, Numbers]:
    """Number the distinct rows in sorted order. Returns a row with each number, and each row's."""
    order = np.lexsort(columns[::-1])
    starts = np.arange(len(order)) == 0
    for column in columns:
        starts[1:] |= column[order[1:]] != column[order[:-1]]
    number = np.empty_like(order)
    number[order] = np.cumsum(starts) - 1
    return order[starts], number


def distinct_columns(table: NDArray) -> tuple[NDArray, Numbers]:
    """Find the distinct columns in order of first appearance, and which of them each one is."""
    numbers: dict[bytes, int] = {}
    number = np.array([numbers.setdefault(column.tobytes(), len(numbers)) for column in table.T])
    return table[:, np.unique(number, return_index=True)[1]], number


def offsets(counts: ArrayLike) -> Numbers:
    """Find where each of several runs starts, if they are laid end to end, and where they end."""
    return np.r_[0, np.cumsum(counts)].astype(int)


def place_within(owners: Numbers) -> Numbers:
    """Number sorted items from 0 within each owner."""
    return np.arange(len(owners)) - owners.searchsorted(owners)
