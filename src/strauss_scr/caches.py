"""Where caches live. One that is missing, read-only, full or damaged costs only time."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

import platformdirs

from strauss_scr.files import atomic

_DIGEST = hashlib.sha256().digest_size


def cache_folder(*parts: str) -> Path:
    """Name a folder in STRAUSS_SCR_CACHE, or else in the user's cache. It need not exist."""
    root = os.environ.get("STRAUSS_SCR_CACHE") or platformdirs.user_cache_dir("strauss-scr")
    return Path(root, *parts).absolute()


def recall(path: Path) -> bytes | None:
    """Read what was stored, unless it is missing or damaged: damaged code could end the process."""
    with suppress(OSError):
        stored = path.read_bytes()
        if hashlib.sha256(stored[_DIGEST:]).digest() == stored[:_DIGEST]:
            return stored[_DIGEST:]
    return None


def store(path: Path, content: bytes) -> None:
    with suppress(OSError), atomic(path) as scratch:
        scratch.write_bytes(hashlib.sha256(content).digest() + content)
