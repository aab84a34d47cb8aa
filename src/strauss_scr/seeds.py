"""One convention for seeds: a stream is named by the user's seed and by what it is for."""

import hashlib


def derive(seed: int, *identity: str | float) -> int:
    """A 63-bit seed for the piece of work called `identity`, whichever job or core runs it."""
    words = [part if isinstance(part, str) else float(part).hex() for part in identity]
    digest = hashlib.sha256(repr([int(seed), *words]).encode()).digest()
    return int.from_bytes(digest[:8]) >> 1
