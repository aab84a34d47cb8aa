"""Writing files so that no reader ever meets half of one."""

import shutil
import sys
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from strauss_scr.errors import InputError
from strauss_scr.interruption import stop_if_interrupted, uninterrupted

# Seconds between tries. On Windows a virus scanner holds each new file open for a moment.
PAUSES = (0.05, 0.2, 0.5, 1.0) if sys.platform == "win32" else ()


@contextmanager
def atomic(path: str | Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` only if the block ends without an error."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{_unique()}.{path.name}")
    try:
        yield scratch
        _replace(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def staged(folder: Path, stale: str | Sequence[str]) -> Iterator[Path]:
    """Yield a scratch folder whose files move into `folder` only if the block ends without error.

    Old files and folders that match `stale` go. Any other file already there is left alone. If an
    old one cannot be replaced, all stay, and the error names a folder that has the new ones.
    """
    is_new = _is_new(folder)
    # Not mkdtemp: on Windows its files would stay private to their owner after the move.
    scratch = folder / f".unfinished-{_unique()}"
    scratch.mkdir(parents=True)
    keep = False
    try:
        yield scratch
        stop_if_interrupted()
        with uninterrupted():  # or old and new results could be left mixed
            keep = True
            _move_in(scratch, folder, [stale] if isinstance(stale, str) else stale)
            keep = False
    finally:
        if not keep:
            shutil.rmtree(scratch, ignore_errors=True)
        if is_new and not any(folder.iterdir()):
            folder.rmdir()


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Keep other fits out of a folder for results. A killed process leaves no claim."""
    from filelock import FileLock, Timeout  # slow to import

    is_new, path = _is_new(folder), folder / ".in-use"
    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(path, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"Another fit is writing to {folder}. Wait for it to end, or choose another folder."
        ) from None
    except NotImplementedError:
        pass  # some network file systems have no locks
    try:
        yield
    finally:
        with suppress(OSError):  # Windows removes it on release instead
            path.unlink()
        lock.release()
        if is_new and not any(folder.iterdir()):
            folder.rmdir()


def _is_new(folder: Path) -> bool:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, so it cannot be the folder for results.")
    return not folder.exists()


def _move_in(scratch: Path, folder: Path, stale: Sequence[str]) -> None:
    new = {file: folder / file.name for file in scratch.iterdir()}
    old = {file for pattern in stale for file in folder.glob(pattern)}
    old |= {target for target in new.values() if target.exists()}
    # The old go first: Windows will not move a file that is open, as in a spreadsheet.
    moves = {file: scratch / f".old-{file.name}" for file in sorted(old)} | new
    done = []
    try:
        for source, target in moves.items():
            _replace(source, target)
            done.append(source)
    except OSError as error:
        for moved in reversed(done):
            _replace(moves[moved], moved)
        kept = scratch.rename(folder / f"new-{_unique()}")
        raise OSError(
            f"{folder / source.name} could not be replaced ({error.strerror}). Is it open in "
            f"another program? The new results are in {kept}."
        ) from error


def _replace(source: Path, target: Path) -> None:
    for pause in PAUSES:
        try:
            source.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    source.replace(target)


def _unique() -> str:
    return uuid.uuid4().hex[:8]
