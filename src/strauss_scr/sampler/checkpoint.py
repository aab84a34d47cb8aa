"""Saving a long run as it goes, so that the same fit resumes to the same numbers.

Warm-up is short and is simply run again. The chains' state after it depends on the survey, the
model and the seed, so its hash names the run.
"""

import hashlib
import shutil
import time
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from strauss_scr.files import atomic, cache_folder
from strauss_scr.kernels.jit import VERSION
from strauss_scr.kernels.schedules import Trace
from strauss_scr.kernels.shelf import Shelf

INTERVAL = 30.0  # seconds
KEPT_FOR = 30 * 86_400  # seconds, if its fit is never finished
Batch = list[list[Trace]]  # one call's traces, by chain and then by population


class Checkpoint:
    def __init__(self, chains: Sequence[Any], settings: object) -> None:
        self._arrays = list({id(x): x for x in _arrays([c.memory for c in chains])}.values())
        digest = hashlib.sha256(repr((VERSION, settings)).encode())
        for array in self._arrays:
            digest.update(array.tobytes())
        self.folder = cache_folder("checkpoints") / digest.hexdigest()[:24]
        self._shape = len(chains), len(chains[0].members)
        self._saved, self._last = 0, time.monotonic()

    def restore(self) -> list[Batch]:
        """The batches that were saved, with the chains put back as they were after the last."""
        try:
            with np.load(self.folder / "state.npz") as file:
                values = [file[f"arr_{k}"] for k in range(len(self._arrays))]
                batches = [self._read(k) for k in range(int(file["batches"]))]
        except (OSError, KeyError, ValueError, EOFError, zipfile.BadZipFile):
            return []  # there is none, or it is damaged: start again
        for array, value in zip(self._arrays, values, strict=True):
            for field in array.dtype.names or [...]:
                array[field] = value[field]
        self._saved = len(batches)
        return batches

    def save(self, batches: Sequence[Batch], finished: bool = False) -> None:
        """If it is time; or at the end of a run that was long enough to be saved at all."""
        if time.monotonic() - self._last < INTERVAL and not (finished and self._saved):
            return
        with suppress(OSError):  # a full disk costs the checkpoint, and not the fit
            for k in range(self._saved, len(batches)):
                _write(self.folder / f"{k}.npz", *(x for ts in batches[k] for t in ts for x in t))
            _write(self.folder / "state.npz", *self._arrays, batches=len(batches))
            self._saved = len(batches)
        self._last = time.monotonic()

    def _read(self, k: int) -> Batch:
        with np.load(self.folder / f"{k}.npz") as file:
            values = iter([file[f"arr_{i}"] for i in range(len(file))])

        def trace() -> Trace:
            *arrays, stride, first = (next(values) for _ in Trace._fields)
            return Trace._make([*arrays, int(stride), int(first)])

        return [[trace() for _ in range(self._shape[1])] for _ in range(self._shape[0])]


def discard(folders: Sequence[Path]) -> None:
    """Remove these checkpoints, and any that were abandoned long ago."""
    for folder in cache_folder("checkpoints").iterdir():
        with suppress(OSError):
            if folder in folders or time.time() - folder.stat().st_mtime > KEPT_FOR:
                shutil.rmtree(folder)


def _arrays(value: Any) -> Iterator[Any]:
    if isinstance(value, np.ndarray | np.void):
        yield value
    elif isinstance(value, tuple | list | Shelf):
        for item in value.items if isinstance(value, Shelf) else value:
            yield from _arrays(item)


def _write(path: Path, *arrays: Any, **named: Any) -> None:
    with atomic(path) as scratch, scratch.open("wb") as file:
        np.savez(file, *arrays, **named)
