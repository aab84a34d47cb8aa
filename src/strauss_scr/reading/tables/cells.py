"""What a cell holds: a name, a number as people write it, or nothing."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable

_MISSING = {"", ".", "-", "?", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "<NA>"}
_SPREADSHEET_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"}
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.I | re.A)
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{other} '\u2019]\d{{3}})+([{mark}]\d*)?", re.A)
    for mark, other in ((".", ","), (",", "."))
}
_ANSWERS = dict.fromkeys(("1", "true", "t", "yes", "y"), True) | dict.fromkeys(
    ("0", "false", "f", "no", "n"), False
)
_ESCAPED = re.compile(r"'+[=+\-@]")


class Stored(str):
    """A workbook's own number, whose point is certainly decimal."""


def is_missing(cell: str) -> bool:
    return cell in _MISSING or cell in _SPREADSHEET_ERRORS


def switch(cell: str) -> str:
    """Write TRUE and FALSE as 1 and 0, and leave anything else as it is."""
    return {"TRUE": "1", "FALSE": "0"}.get(cell.upper(), cell)


def yes_or_no(cell: str) -> bool | None:
    return _ANSWERS.get(cell.casefold().removesuffix(".0"))


def name(cell: str) -> str:
    """An identifier, without the apostrophe that stops a spreadsheet taking it for a formula."""
    return cell[1:] if cell[:1] == "'" and _ESCAPED.match(cell) else str(cell)


def folded(text: str) -> str:
    """Make a key that is the same for labels that are plainly one: Wet and wet., or 1 and 1.0."""
    return re.sub(r"(?<=\d)[.,]0+$|\.$", "", unicodedata.normalize("NFKC", text).casefold())


def same(first: str, second: str) -> bool:
    """Whether two values are one, whatever their letter case or their spelling as numbers."""
    if first.casefold() == second.casefold():
        return True
    return (value := number(first)) is not None and value == number(second)


def lookalikes(labels: Iterable[str], key: Callable[[str], str]) -> list[str]:
    """The groups of different labels that share a key, each as text for a message."""
    groups: dict[str, list[str]] = {}
    for label in dict.fromkeys(labels):
        groups.setdefault(key(label), []).append(repr(label))
    return [" and ".join(group) for group in groups.values() if len(group) > 1]


def near_key(text: str) -> str:
    """Make a key that is the same for names that a slip could have parted: 01 and 1, a-1 and A1."""
    parts = re.findall(r"\d+|[^\W\d_]+", folded(text))
    return " ".join(part.lstrip("0") or "0" for part in parts) or text


def number(cell: str, mark: str = ".") -> float | None:
    """A finite number, or None. `mark` is the decimal mark where the cell leaves it open."""
    if isinstance(cell, Stored) or (cell.isascii() and cell.isdigit()):
        value: float | None = float(cell)
    else:
        value = _read(cell, mark)
        if value is None:
            value = _read(cell, "," if mark == "." else ".")
    return value if value is not None and math.isfinite(value) else None


def is_number(cell: str) -> bool:
    return number(cell) is not None


def decimal_mark(cells: Iterable[str], commas_likely: bool) -> tuple[str, str | None]:
    """The decimal mark that the cells show, and a cell such as 1,234 if it remains in doubt."""
    shown, doubtful, bare = set(), [], False
    for cell in dict.fromkeys(cell for cell in cells if not isinstance(cell, Stored)):
        point, comma = _read(cell, "."), _read(cell, ",")
        if point == comma:
            bare = True
        elif point is None or comma is None:
            shown.add("." if comma is None else ",")
        else:
            doubtful.append(cell)
    if len(shown) == 1:
        return shown.pop(), None
    for cell in doubtful:
        # 1.234 is a decimal, unless the file hints otherwise: 1.500 beside 750, say.
        if "," in cell or shown or commas_likely or (bare and cell.endswith("0")):
            return ".", cell
    return ".", None


def _read(cell: str, mark: str) -> float | None:
    if not cell.isascii():
        cell = re.sub("^[\u2212\u2013]", "-", cell)
        if not re.search("[\xb2\xb3\xb9\u2070-\u209f]", cell):  # 10 squared is not 102
            cell = unicodedata.normalize("NFKC", cell)
    if _GROUPED[mark].fullmatch(cell):
        cell = re.sub(rf"[^\d+\-{mark}]", "", cell)
    if mark == ",":
        cell = cell.translate({ord(","): ".", ord("."): ","})
    return float(cell) if _PLAIN.fullmatch(cell) else None
