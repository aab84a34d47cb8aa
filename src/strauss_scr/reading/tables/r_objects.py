"""The data in R's .RData, .rda and .rds files. Functions and other code are never looked into."""

import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from strauss_scr.errors import InputError
from strauss_scr.reading import limits
from strauss_scr.reading.tables.decoding import tidy

MARKS = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\0\0\0", b"A\n2\n", b"A\n3\n")

# How R begins a text of each encoding, a missing text, a NULL and a short vector.
_STARTS = [
    b"\0\4\0\x09",
    b"\0\0\x80\x09",
    b"\0\0\x40\x09",
    b"\0\0\0\x09\xff",
    b"\0\0\0\xfe\0\0\0\xfe",
]
_STARTS += [
    bytes([0, 0, 0, kind, 0, 0, 0, length]) for kind in (10, 13, 14, 19) for length in range(4)
]


@dataclass(frozen=True)
class RValue:
    """An array of numbers, a list of texts (None for NA) or of RValues, or None for all else."""

    data: Any = None
    attributes: dict[str, "RValue"] = field(default_factory=dict)
    is_list: bool = False

    def __getitem__(self, attribute: str) -> "RValue":
        return self.attributes.get(attribute, RValue())

    def items(self) -> list[Any]:
        """The elements, with None for NA."""
        return self.data.tolist() if isinstance(self.data, np.ndarray) else self.data or []

    def is_a(self, name: str) -> bool:
        return name in self["class"].items()

    def members(self) -> dict[str, "RValue"]:
        """A list's elements by name, or else by number."""
        names = self["names"].items()
        if len(set(names) - {"", None}) != len(self.items()):
            names = list(range(1, len(self.items()) + 1))
        return dict(zip(map(str, names), self.items(), strict=True)) if self.is_list else {}


def read_objects(data: bytes, source: str) -> dict[str, RValue]:
    """The file's objects by name; a plain list gives its elements, as `list$element`."""
    from rdata.parser import DEFAULT_ALTREP_MAP, parse_data

    def bounded(expand: Any) -> Any:
        def sequence(state: Any) -> Any:  # R stores 1:n as three numbers
            if state.value[0] > limits.TRAP_OCCASIONS / 10:
                raise ValueError("it holds a sequence too long to be part of a survey")
            return expand(state)

        return sequence

    starts = (
        data.count(b"\n") // 3 if data.startswith((b"A", b"RDA")) else sum(map(data.count, _STARTS))
    )
    if starts > limits.R_OBJECTS:
        raise InputError(
            f"{source}: passes the limit of {limits.R_OBJECTS:,} texts and vectors for an R file. "
            "In R, save just the survey's tables, with write.csv()."
        )
    forms = {k: bounded(f) if b"compact" in k else f for k, f in DEFAULT_ALTREP_MAP.items()}
    try:
        with warnings.catch_warnings(action="ignore"):
            top = parse_data(data, altrep_constructor_dict=forms).object
        objects = _pairs(top) if data.startswith(b"RD") else {"": _value(top)}
        return {name: found for pair in objects.items() for name, found in _flattened(*pair)}
    except Exception as error:  # a damaged file fails anywhere in the parser
        raise InputError(
            f"{source}: cannot be read as an R data file ({str(error)[:200] or 'it is damaged'}). "
            "In R, save just the survey's tables, with save() or write.csv()."
        ) from None


def _flattened(name: str, value: RValue) -> list[tuple[str, RValue]]:
    if not value.is_list or set(value["class"].items()) - {"list"}:
        return [(name or "the object", value)]
    members = value.members().items()
    return [found for key, one in members for found in _flattened(f"{name}${key}".lstrip("$"), one)]


def _pairs(node: Any) -> dict[str, RValue]:
    found = {}
    while node is not None and node.info.type.name == "LIST":
        symbol = node.tag.referenced_object or node.tag
        found[_string(symbol.value) or ""] = _value(node.value[0])
        node = node.value[1]
    return found


def _value(node: Any) -> RValue:
    kind = node.info.type.name
    if kind in ("INT", "REAL", "LGL"):
        return RValue(node.value, _pairs(node.attributes))
    if kind == "STR":
        return RValue([_string(one) for one in node.value], _pairs(node.attributes))
    if kind == "VEC":
        return RValue([_value(one) for one in node.value], _pairs(node.attributes), True)
    return RValue()


def _string(node: Any) -> str | None:
    if node.value is None:
        return None
    try:
        return tidy(node.value.decode())
    except UnicodeDecodeError:  # R's only other marked encoding
        return tidy(node.value.decode("latin-1"))
