"""Writing a survey as the two files that users keep, so that they read back the same."""

import re
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from strauss_scr.csv_files import as_text, write_csv
from strauss_scr.errors import InputError
from strauss_scr.files import atomic
from strauss_scr.survey.trapping import Survey


def write_survey(
    survey: Survey, folder: str | Path, format: Literal["plain", "secr"] = "plain"
) -> tuple[Path, Path]:
    """Write a capture file and a trap file into `folder`, and return their paths."""
    suffix, write = (".csv", _write_plain) if format == "plain" else (".txt", _write_secr)
    paths = Path(folder, f"captures{suffix}"), Path(folder, f"traps{suffix}")
    write(survey, *paths)
    return paths


def _capture_table(survey: Survey) -> pd.DataFrame:
    animal, occasion, trap = survey.captures.T
    period = survey.period_of[occasion]
    return pd.DataFrame(
        {
            "period": period + 1,
            "animal": np.array(survey.animal_names, dtype=object)[animal],
            "occasion": occasion - np.cumsum((0, *survey.occasions))[period] + 1,
            "trap": np.array(survey.trap_names, dtype=object)[trap],
            "removed": (occasion == survey.removed[animal]).astype(int),
        }
    )


def _ends_unseen(survey: Survey) -> list[int]:
    """The periods, from 0, whose last occasion has no capture to show that it took place."""
    ends = np.cumsum(survey.occasions) - 1
    return np.flatnonzero(~np.isin(ends, survey.captures[:, 1])).tolist()


def _trap_table(survey: Survey, with_effort: bool) -> pd.DataFrame:
    x, y = survey.traps.T
    columns: dict[str, Any] = {"trap": survey.trap_names, "x": x, "y": y}
    if with_effort:
        names = [
            f"effort_{t + 1}_{k + 1}" if survey.n_periods > 1 else f"effort_{k + 1}"
            for t, count in enumerate(survey.occasions)
            for k in range(count)
        ]
        whole = np.isin(survey.effort, (0, 1)).all()
        effort = survey.effort.astype(int) if whole else survey.effort
        columns |= dict(zip(names, effort.T, strict=True))
    return pd.DataFrame(columns)


def _write_plain(survey: Survey, captures: Path, traps: Path) -> None:
    table = _capture_table(survey)
    if survey.n_periods == 1:
        del table["period"]
    if not table["removed"].any():
        del table["removed"]
    write_csv(table, captures)
    with_effort = bool((survey.effort != 1).any() or _ends_unseen(survey))
    write_csv(_trap_table(survey, with_effort), traps)


def _write_secr(survey: Survey, captures: Path, traps: Path) -> None:
    for name in (*survey.animal_names, *survey.trap_names):
        if name == "NONE" or re.search(r"[\s#/,;\"]", name):
            raise InputError(f"A secr file cannot hold the name {name!r}: use the plain format.")
    table = _capture_table(survey)
    table["occasion"] *= 1 - 2 * table.pop("removed")
    rows = table.to_numpy(dtype=object).tolist()
    rows += [[t + 1, "NONE", survey.occasions[t], 0] for t in _ends_unseen(survey)]
    _write_spaced(captures, "Session ID Occasion Detector", rows)
    layout = _trap_table(survey, with_effort=bool((survey.effort != 1).any()))
    heading = "Detector x y" + " Usage" * (layout.shape[1] > 3)
    _write_spaced(traps, heading, layout.to_numpy(dtype=object).tolist())


def _write_spaced(path: Path, heading: str, rows: list[list[Any]]) -> None:
    lines = [f"# {heading}", *(" ".join(str(as_text(value)) for value in row) for row in rows)]
    with atomic(path) as scratch:
        scratch.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
