"""Writes R's binary format, with any attributes, so that the tests need no R."""

import gzip
import struct


class R:
    """A vector of numbers or texts, or a list of R objects."""

    def __init__(self, items, **attributes):
        self.items = list(items)
        self.attributes = {name.rstrip("_").replace("_", "."): v for name, v in attributes.items()}


def frame(columns, classes=(), **attributes):
    values = [column if isinstance(column, R) else R(column) for column in columns.values()]
    attributes.setdefault("row_names", range(1, len(values[0].items) + 1))
    return R(values, names=columns, class_=[*classes, "data.frame"], **attributes)


def _text(text):
    if text is None:
        return struct.pack(">ii", 9, -1)
    return struct.pack(">ii", 9 | 8 << 12, len(text.encode())) + text.encode()


def _pairs(named):
    tagged = (struct.pack(">ii", 2 | 1 << 10, 1) + _text(k) + _packed(v) for k, v in named.items())
    return b"".join(tagged) + struct.pack(">i", 254)


def _packed(value):
    value = value if isinstance(value, R) else R(value)
    items = value.items
    if all(isinstance(item, int) for item in items):
        kind, body = 13, struct.pack(f">{len(items)}i", *items)
    elif all(isinstance(item, int | float) for item in items):
        kind, body = 14, struct.pack(f">{len(items)}d", *items)
    elif all(isinstance(item, str | None) for item in items):
        kind, body = 16, b"".join(map(_text, items))
    else:
        kind, body = 19, b"".join(map(_packed, items))
    head = struct.pack(">ii", kind | bool(value.attributes) << 9, len(items))
    return head + body + (_pairs(value.attributes) if value.attributes else b"")


_HEAD = b"X\n" + struct.pack(">iii", 2, 0x40000, 0x20300)


def rds(value):
    return gzip.compress(_HEAD + _packed(value), mtime=0)


def rdata(**objects):
    return b"RDX2\n" + _HEAD + _pairs(objects)


def capthist(detector="multi"):
    """Animal a is in A and then dies in B; b is in B. Occasion 3 is empty, and A is off then."""
    traps = frame(
        {"x": [0.0, 30.0], "y": [0.0, 0.0]},
        ["traps"],
        row_names=["A", "B"],
        detector=[detector],
        usage=R([1, 1, 1, 1, 0, 1], dim=[2, 3]),
        covariates=frame({"cover": ["wet", "dry"]}),
    )
    return R(
        [1, 0, 0, 0, 0, 0, 0, 1, -1, 0, 0, 0],
        dim=[2, 3, 2],
        dimnames=[R("ab"), R("123"), R("12")],
        class_=["capthist"],
        traps=traps,
        covariates=frame({"sex": R([2, 1], levels=["F", "M"], class_=["factor"])}),
    )
