"""Reading back tables that were computed in pieces."""

import io
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from strauss_scr.errors import InputError


def read_shards(paths: Iterable[str | Path], rows: int | None = None) -> pd.DataFrame:
    """CSV files as one table, to the last digit. `rows` is how many there must be in all."""
    files = [Path(path) for path in paths]
    shards = [_read(file) for file in files]
    # An empty shard's columns have no type, and would turn the others' numbers into objects.
    table = pd.concat([shard for shard in shards if len(shard)] or shards, ignore_index=True)
    if rows is not None and len(table) != rows:
        folders = ", ".join(sorted({str(file.parent) for file in files}))
        raise InputError(
            f"The files in {folders} hold {len(table):,} rows, not {rows:,}. "
            "Delete those that were changed, and run the same command again."
        )
    return table


def _read(file: Path) -> pd.DataFrame:
    content = file.read_bytes()
    try:
        if not content.endswith(b"\n"):
            raise ValueError("it is cut short")
        return pd.read_csv(io.BytesIO(content))
    except ValueError as error:
        raise InputError(
            f"{file} is damaged ({error}). Delete it, and run the same command again."
        ) from None
