"""The values of a covariate: numbers with NaN for what is missing, or text with ""."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from strauss_scr.survey.names import natural_key


def is_text(values: NDArray) -> bool:
    return values.dtype.kind in "UO"


def as_labels(values: ArrayLike) -> NDArray[np.str_]:
    values = np.asarray(values)
    if is_text(values):
        return values.astype(str)
    distinct, index = np.unique(values, return_inverse=True)
    labels = ["" if np.isnan(value) else f"{value:.10g}" for value in distinct]
    return np.array(labels, dtype=str)[index].reshape(values.shape)


def as_numbers(values: ArrayLike) -> NDArray[np.float64]:
    """Convert a column to numbers. Raises ValueError at text that is not one."""
    values = np.asarray(values)
    return (np.where(values == "", "nan", values) if is_text(values) else values).astype(float)


def is_missing(values: NDArray) -> NDArray[np.bool_]:
    return values == "" if is_text(values) else np.isnan(values)


def joined(parts: Sequence[NDArray]) -> NDArray:
    """The known values of several surveys, end to end; text if any of them is."""
    known = [part[~is_missing(part)] for part in parts]
    text = any(is_text(part) and part.size for part in known)
    return np.concatenate([as_labels(part) if text else as_numbers(part) for part in known])


def levels_of(values: NDArray) -> tuple[str, ...]:
    """The distinct known values, in natural order."""
    distinct = np.unique(values[~is_missing(values)])
    labels = as_labels(distinct).tolist()
    return tuple(sorted(labels, key=natural_key) if is_text(values) else labels)
