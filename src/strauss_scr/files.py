"""Writing files so that no reader ever meets half of one, and where caches live."""

import os
import signal
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs

from strauss_scr.errors import InputError


@contextmanager
def atomic(path: str | Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` only if the block ends without an error."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{uuid.uuid4().hex[:12]}.{path.name}")
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def staged(folder: Path, stale: str) -> Iterator[Path]:
    """Yield a scratch folder whose files move into `folder` only if the block ends without error.

    Old files that match `stale` are then removed. Any other file already there is left alone.
    """
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, so it cannot be the folder for results.")
    is_new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with tempfile.TemporaryDirectory(prefix=".unfinished-", dir=folder) as scratch:
            yield Path(scratch)
            # Ctrl-C halfway through would leave old and new results mixed.
            stops = (signal.SIGINT, signal.SIGTERM)
            handlers = {stop: signal.signal(stop, signal.SIG_IGN) for stop in stops}
            try:
                _move_in(Path(scratch), folder, stale)
            finally:
                for stop, handler in handlers.items():
                    signal.signal(stop, handler)
    finally:
        if is_new and not any(folder.iterdir()):
            folder.rmdir()


def _move_in(scratch: Path, folder: Path, stale: str) -> None:
    for old in folder.glob(stale):
        old.unlink()
    for new in list(scratch.iterdir()):
        target = folder / new.name
        if target.is_dir():
            target.replace(scratch / f".old-{new.name}")
        new.replace(target)


def cache_folder(*parts: str) -> Path:
    """A writable folder in STRAUSS_SCR_CACHE, else the user's cache, else the temporary folder."""
    root = os.environ.get("STRAUSS_SCR_CACHE") or platformdirs.user_cache_dir("strauss-scr")
    folder = Path(root, *parts).absolute()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        # Compute nodes often mount the home folder read-only.
        return Path(tempfile.mkdtemp(prefix="strauss-scr-"))
    return folder
