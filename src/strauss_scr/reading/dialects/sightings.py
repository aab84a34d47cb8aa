"""The sightings of a secr `capthist`: its `markocc`, and its counts `Tu`, `Tm` and `Tn`."""

import numpy as np

from strauss_scr.errors import InputError
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.tables.r_frames import row_names, texts
from strauss_scr.reading.tables.r_objects import RValue
from strauss_scr.survey.trapping import SIGHTING

_COUNTS = {"Tn": "Unidentified", "Tm": "Unread", "Tu": "Unmarked"}


def _is_marking(history: RValue) -> list[bool]:
    return [mark == 1 for mark in history["traps"]["markocc"].items()]


def has_sightings(history: RValue) -> bool:
    return not all(_is_marking(history)) or any(history[part].data is not None for part in _COUNTS)


def sighting_detectors(history: RValue) -> list[str]:
    """List its kinds of detector, without any that served only for marking."""
    kinds, marking = texts(history["traps"]["detector"]), _is_marking(history)
    if len(kinds) != len(marking) or all(marking):
        return kinds
    return [kind for kind, marks in zip(kinds, marking, strict=True) if not marks]


def require_sightings_wanted(source: str, detector: str, options: ReadOptions) -> None:
    if detector not in ("proximity", "count"):
        raise InputError(f"{source}: its sightings must be at proximity or count detectors.")
    if not (options.asks_for_unnamed or options.uses_every_record):
        raise InputError(f"{source}: has sightings. To fit it as mark-resight, give --unknown use.")


def marking_of(history: RValue) -> tuple[int, ...]:
    """An animal has its tag from the occasion after its capture. With no marking, there is none."""
    marking = _is_marking(history)
    tags = tuple(k + 1 if marks else SIGHTING for k, marks in enumerate(marking))
    return tags if any(marking) and not all(marking) else ()


def sighting_rows(session: str, history: RValue, source: str) -> list[dict[str, str]]:
    traps, rows = row_names(history["traps"]), []
    shape = len(traps), history["dim"].items()[1]
    for part, kind in _COUNTS.items():
        if (data := history[part].data) is None:
            continue
        if not isinstance(data, np.ndarray) or data.size != np.prod(shape):
            raise InputError(f"{source}: {part} needs a count for each trap and occasion.")
        counts = np.ma.filled(data.astype(float), np.nan).reshape(shape, order="F")
        rows += [
            {"session": session, "animal": kind, "occasion": str(k + 1), "trap": traps[j]}
            | {"count": f"{counts[j, k]:g}"}
            for j, k in zip(*np.nonzero(counts), strict=True)
        ]
    return rows
