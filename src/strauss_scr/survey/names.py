"""Users' names for things: their order, the column that a name means, and how one is typed."""

import re
import shlex
from collections.abc import Iterable


def natural_key(text: str) -> tuple[list[tuple[int, str]], str]:
    """Make a key that sorts s2 before s10."""
    parts = re.split(r"([0-9]+)", text.casefold())
    digits = [part.lstrip("0") for part in parts]
    return [(len(digits[i]), digits[i]) if i % 2 else (0, p) for i, p in enumerate(parts)], text


def heading_for(name: str, headings: Iterable[str]) -> str | None:
    """The heading that is `name`, or else the only one that is but for case and punctuation."""
    alike = [h for h in dict.fromkeys(headings) if _letters(h) == _letters(name)]
    return name if name in alike else alike[0] if len(alike) == 1 else None


def _letters(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def quoted(word: str) -> str:
    """Quote a word for the shell: in double quotes, unless a POSIX shell would look inside them."""
    if re.fullmatch(r"[\w@%+=:,./-]+", word, re.ASCII):
        return word
    return shlex.quote(word) if re.search(r'["$`!\\]', word) else f'"{word}"'
