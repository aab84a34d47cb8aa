"""The cost of reading ten times the rows, for numbered occasions and for camera records."""

import tempfile
import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from measure import Ratio, timed
from strauss_scr.reading.surveys.assembly import read_survey

ROWS, TRAPS, DAYS = 20_000, 200, 100
REPEATS = 3


def _write(folder: Path, rows: int, dated: bool) -> tuple[Path, Path]:
    rng = np.random.default_rng(1)
    animals, traps = rng.integers(rows // 10, size=rows), rng.integers(TRAPS, size=rows)
    seconds = rng.integers(DAYS * 86_400, size=rows)
    first = np.datetime64("2024-01-01T00:00:00")
    when = first + seconds if dated else seconds // 86_400 + 1
    captures = [f"animal,{'date' if dated else 'occasion'},trap,sex"]
    captures += [
        f"a{i},{t},T{j},{'FM'[i % 2]}" for i, t, j in zip(animals, when, traps, strict=True)
    ]
    stations = ["trap,x,y" + (",setup,retrieval" if dated else "")]
    dates = f",{first},{first + DAYS * 86_400}" if dated else ""
    stations += [f"T{j},{j % 20 * 50},{j // 20 * 50}{dates}" for j in range(TRAPS)]
    paths = folder / f"captures{rows}.csv", folder / "traps.csv"
    for path, lines in zip(paths, (captures, stations), strict=True):
        path.write_text("\n".join(lines), encoding="utf-8")
    return paths


def _cost(files: tuple[Path, Path]) -> tuple[float, float]:
    """The least CPU seconds of a few readings, and the peak megabytes of another."""
    read = partial(read_survey, *files, detector="count")
    seconds = min(timed(read)[1] for _ in range(REPEATS))
    tracemalloc.start()
    read()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


def reading_cost() -> Iterator[Ratio]:
    for form, dated in (("numbered", False), ("dated", True)):
        with tempfile.TemporaryDirectory() as folder:
            few, many = (_cost(_write(Path(folder), n, dated)) for n in (ROWS, 10 * ROWS))
        for i, (what, unit) in enumerate((("time", "s"), ("memory", "MB"))):
            name = f"Reading {10 * ROWS:,} {form} rows against {ROWS:,}: {what}"
            detail = f"{many[i]:.3g} {unit}, {few[i]:.3g} {unit}"
            yield Ratio(name, many[i] / few[i], at_most=12, detail=detail)
