"""oSCR's `scrFrame` in an R file: for each session, an array of animals, traps and occasions."""

import math

import numpy as np

from strauss_scr.errors import InputError
from strauss_scr.reading import limits
from strauss_scr.reading.dialects.files import Files, Tables
from strauss_scr.reading.messages import Messages
from strauss_scr.reading.tables.r_frames import columns_of, texts
from strauss_scr.reading.tables.r_objects import RValue
from strauss_scr.reading.tables.table import Table, table_of

_ROLES = ("session", "animal", "occasion", "trap", "count")


def read(files: Files) -> Tables | None:
    if not (found := files.r_object("scrFrame")):
        return None
    (source, frame), messages = found, files.messages
    parts = {name: part.items() if part.is_list else [] for name, part in frame.members().items()}
    if not parts.get("caphist") or len(parts["caphist"]) != len(parts.get("traps", ())):
        raise InputError(f"{source}: its captures do not match its traps, so it is damaged.")
    if parts.get("telemetry"):
        messages.warn(f"{source} has telemetry, which is not used. Save its fixes for --telemetry.")
    rows, traps = [], {}
    for s in range(len(parts["caphist"])):
        own = {name: items[s] for name, items in parts.items() if s < len(items)}
        traps[str(s + 1)] = _traps(own, f"{source}, traps {s + 1}", messages)
        rows += _captures(str(s + 1), own, len(traps[str(s + 1)].rows), source, messages)
    detector = "count" if any(row["count"] not in "01" for row in rows) else "proximity"
    return Tables(table_of(source, rows, _ROLES), traps, None, detector)


def _traps(session: dict[str, RValue], source: str, messages: Messages) -> Table:
    places = columns_of(session["traps"], source, messages)
    if len(places) < 2:
        raise InputError(f"{source}: has no X and Y, so it is damaged.")
    columns = {"trap": [str(j + 1) for j in range(len(places[0][1]))]}
    columns |= {"x": places[0][1], "y": places[1][1]}
    operation = columns_of(session.get("trapOperation", RValue()), source, messages)
    columns |= {f"effort_{k}": cells for k, (_, cells) in enumerate(operation, 1)}
    by_occasion = session.get("trapCovs", RValue())
    for k, frame in enumerate(by_occasion.items() if by_occasion.is_list else [], 1):
        columns["/"] = ["/"] * len(columns["trap"])
        columns |= {f"{name}.{k}": cells for name, cells in columns_of(frame, source, messages)}
    if len(set(map(len, columns.values()))) > 1:
        raise InputError(f"{source}: its columns differ in length, so it is damaged.")
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    return table_of(source, rows, ("trap", "x", "y"))


def _captures(
    label: str, session: dict[str, RValue], traps: int, source: str, messages: Messages
) -> list[dict[str, str]]:
    history = session["caphist"]
    shape, data = [*history["dim"].items(), 1][:3], history.data
    if not (
        isinstance(data, np.ndarray) and shape[1:2] == [traps] and math.prod(shape) == data.size
    ):
        raise InputError(f"{source}: its captures do not match its traps, so it is damaged.")
    counts = np.ma.filled(data.astype(float), np.nan).reshape(shape, order="F")
    if not np.isfinite(counts).all() or np.count_nonzero(counts) > limits.CAPTURES:
        raise InputError(
            f"{source}: has NA among its captures, or over {limits.CAPTURES:,} of them."
        )
    names = texts((history["dimnames"].items() or [RValue()])[0])
    names = names if len(set(names)) == shape[0] else [f"{label}-{i + 1}" for i in range(shape[0])]
    columns = columns_of(session.get("indCovs", RValue()), source, messages)
    further = {name: cells for name, cells in columns if len(cells) == shape[0]}
    last = further.pop("removed", [""] * shape[0])  # the last occasion at risk
    rows = [dict(zip(_ROLES, (label, "NONE", str(shape[2]), "1", "0"), strict=True))]
    for i, j, k in zip(*np.nonzero(counts), strict=True):
        sign = "-" if last[i] == str(k + 1) and k + 1 < shape[2] else ""
        own = label, names[i], f"{sign}{k + 1}", str(j + 1), f"{counts[i, j, k]:g}"
        rows.append({h: v[i] for h, v in further.items()} | dict(zip(_ROLES, own, strict=True)))
    return rows
