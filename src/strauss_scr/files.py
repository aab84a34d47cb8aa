"""Writing files so that no reader ever meets half of one, and where caches live."""

import os
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs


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
