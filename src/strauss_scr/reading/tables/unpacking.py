"""A table file's bytes, read in pieces so that one past the limits is refused early."""

import bz2
import gzip
import lzma
import zlib
from pathlib import Path
from typing import Any

from strauss_scr.errors import InputError
from strauss_scr.reading import limits
from strauss_scr.reading.tables import r_objects, workbooks
from strauss_scr.reading.tables.decoding import require_size

_PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_PIECE = 4 * limits.LINE  # even in UTF-32, a piece with no line end has a line past the limit


def read_unpacked(path: Path) -> bytes:
    """The bytes inside any gzip, bzip2 or xz packing, which R's files have."""
    try:
        require_size(path)
        with path.open("rb") as file:
            head = file.read(8)
        opener = next((how for mark, how in _PACKED.items() if head.startswith(mark)), open)
        with opener(path, "rb") as file:
            return _within_limits(file, path)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        cause = getattr(error, "strerror", None) or f"it is damaged: {error}"
        raise InputError(f"{path}: cannot be read ({cause}).") from None


def _within_limits(file: Any, path: Path) -> bytes:
    pieces, lines = [file.read(_PIECE)], 0
    from_r = pieces[0].startswith(r_objects.MARKS)
    text = not from_r and not pieces[0].startswith((workbooks.ZIP, workbooks.OLD_EXCEL))
    most = limits.R_BYTES if from_r else limits.BYTES
    while len(pieces[-1]) == _PIECE:
        if len(pieces) * _PIECE > most:
            raise InputError(f"{path}: unpacked, it passes the limit of {most // 10**6} MB.")
        if text:
            lines += (ends := max(pieces[-1].count(b"\n"), pieces[-1].count(b"\r")))
            if not ends:
                raise InputError(
                    f"{path}: has a line past the limit of {limits.LINE:,} characters."
                )
            if lines > limits.LINES:
                raise InputError(
                    f"{path}: has over {limits.LINES:,} lines, past the limit of "
                    f"{limits.CAPTURES:,} captures, {limits.TRAPS:,} traps or "
                    f"{limits.MAP_POINTS:,} points."
                )
        pieces.append(file.read(_PIECE))
    return b"".join(pieces)
