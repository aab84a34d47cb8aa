"""Writing tables in which users' text stays text."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

import pandas as pd

from strauss_scr.files import atomic

# What a spreadsheet would run as a formula. Apostrophes count, so that escaping can be undone.
_FORMULA = re.compile(r"'*(?![+-]\d+(\.\d+)?$)[=+\-@\t\r]")


def write_csv(frame: pd.DataFrame, path: str | Path, verbatim: Collection[str] = ()) -> None:
    """Write a table without its index. Text that looks like a formula gets a leading apostrophe.

    `verbatim` columns get none. They must not begin with users' text.
    """
    safe = frame.rename(columns=as_text)
    for position, dtype in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype) and frame.columns[position] not in verbatim:
            safe.isetitem(position, safe.iloc[:, position].map(as_text))
    with atomic(path) as scratch:
        safe.to_csv(scratch, index=False, lineterminator="\n", encoding="utf-8")


def as_text(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value
