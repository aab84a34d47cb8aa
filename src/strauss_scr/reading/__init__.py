"""Reading surveys from the files that ecologists have."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from strauss_scr.reading.options import ReadOptions
from strauss_scr.survey import Survey


def read_design(traps: str | Path, occasions: Any = None, **options: Any) -> Survey:
    """A survey with no captures, from a trap file."""
    given = ReadOptions(occasions=occasions, **options)
    table = pd.read_csv(traps, dtype={"trap": str})
    effort = table.filter(like="effort").to_numpy(float)
    design = Survey.from_arrays(
        table[["x", "y"]],
        given.occasions or effort.shape[1],
        effort=effort if effort.size else 1.0,
        detector="multi" if given.detector in (None, "single") else given.detector,
    )
    return replace(design, trap_names=tuple(table["trap"]))


def read_survey(captures: str | Path, traps: str | Path | None = None, **options: Any) -> Survey:
    """A survey from plain tables of captures and traps."""
    rows = pd.read_csv(captures, dtype={"animal": str, "trap": str})
    period = rows.get("period", rows["occasion"] * 0 + 1)
    options["occasions"] = options.get("occasions") or tuple(rows.groupby(period)["occasion"].max())
    design = read_design(traps or captures, **options)
    animal, names = pd.factorize(rows["animal"])
    occasion = np.cumsum((0, *design.occasions))[period - 1] + rows["occasion"] - 1
    trap = pd.Index(design.trap_names).get_indexer(rows["trap"])
    return replace(
        design,
        captures=np.column_stack([animal, occasion, trap]),
        animal_names=tuple(names),
        removed=np.full(len(names), -1),
    )
