"""A secr `capthist` in an R file: an array of animals, occasions and traps, or a list of them."""

import math
from bisect import bisect_left
from dataclasses import replace
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from strauss_scr.errors import InputError
from strauss_scr.reading import limits
from strauss_scr.reading.dialects.files import Files, Tables
from strauss_scr.reading.dialects.sightings import (
    has_sightings,
    marking_of,
    require_sightings_wanted,
    sighting_detectors,
    sighting_rows,
)
from strauss_scr.reading.dialects.telemetry import without_telemetry
from strauss_scr.reading.messages import Messages, listing
from strauss_scr.reading.options import NOT_FITTED, SECR_SEARCHES
from strauss_scr.reading.tables.finding import find_table
from strauss_scr.reading.tables.headings import TRAPS
from strauss_scr.reading.tables.r_frames import as_sheet, columns_of, of_traps, row_names, texts
from strauss_scr.reading.tables.r_objects import RValue
from strauss_scr.reading.tables.table import Table, table_of

_ROLES = ("session", "animal", "occasion", "trap", "count")
_DETECTORS = ("single", "multi", "proximity", "count", "transect", *SECR_SEARCHES)


def read(files: Files) -> Tables | None:
    if not (found := files.r_object("capthist")):
        return None
    (name, whole), messages = found, files.messages
    sessions = (
        whole.members() if whole.is_list else {"".join(texts(whole["session"])) or "1": whole}
    )
    if not files.options.telemetry and any(one["telemetryxy"].items() for one in sessions.values()):
        messages.warn(f"{name} has telemetry. To use it, give the same file as --telemetry.")
    sessions = {session: without_telemetry(one) for session, one in sessions.items()}
    detector = _detector(list(sessions.values()), name)
    rows = [row for pair in sessions.items() for row in _rows(*pair, name, messages)]
    marking = {}
    if any(map(has_sightings, sessions.values())):
        require_sightings_wanted(name, detector, files.options)
        rows += [row for pair in sessions.items() for row in sighting_rows(*pair, name)]
        marking = {session: marking_of(one) for session, one in sessions.items()}
    times = _times(whole, list(sessions))
    if not whole.is_list and any(whole["intervals"].items()):
        rows, times = _unjoined(rows, whole, name)
        sessions = {"": whole}  # whose traps serve them all
    captures = replace(table_of(name, rows, _ROLES), session_times=times)
    if len(sessions) > 1:
        messages.note(f"The sessions keep the order of their list: {listing(sessions, 100)}.")
    if any(one["nontarget"].data is not None for one in sessions.values()):
        messages.warn(
            f"{name} records non-target captures or disturbance, which are not used. "
            "Those traps count as working, so the rate of capture is too low."
        )
    if detector in ("transect", *SECR_SEARCHES):
        return _search(captures, sessions, SECR_SEARCHES.get(detector, detector), files)
    traps = {
        session: find_table(as_sheet(one["traps"], f"{name}, traps", messages), TRAPS, messages)
        for session, one in sessions.items()
    }
    return Tables(captures, traps, None, detector, marking=marking)


def _search(finds: Table, sessions: dict[str, RValue], detector: str, files: Files) -> Tables:
    from strauss_scr.reading.searches.features import from_table
    from strauss_scr.reading.searches.tables import of_session, search_tables

    files = replace(files, options=files.options.model_copy(update={"detector": detector}))
    given = []
    for session, one in sessions.items():
        traps, source = one["traps"], f"{finds.source}, traps"
        axes, names = dict(columns_of(traps, source, files.messages)), _owners(traps)
        if not {"x", "y"} <= axes.keys() or len(names) != len(axes["x"]):
            raise InputError(f"{source}: its vertices do not match its shapes, so it is damaged.")
        number = {name: k for k, name in enumerate(dict.fromkeys(names))}
        further = [
            own for own in of_traps(traps, source, files.messages) if len(own[1]) == len(number)
        ]
        rows = [
            {heading: cells[number[name]] for heading, cells in further if heading != "/"}
            | {"trap": name, "x": x, "y": y}
            for name, x, y in zip(names, axes["x"], axes["y"], strict=True)
        ]
        shapes = from_table(table_of(source, rows, ("trap", "x", "y")), files)
        given.append(of_session(shapes, session) if session else shapes)
    for axis in "xy":
        finds = finds.with_role(axis, finds.headings.index(f"find {axis}"))
    return search_tables(finds.spend("trap"), given, files)._replace(detector=detector)


def _owners(traps: RValue) -> list[str]:
    """Name the plot or line that each vertex belongs to. Traps have none."""
    return texts(traps["polyID"]) or texts(traps["transectID"])


def _times(whole: RValue, sessions: list[str]) -> dict[str, float | None]:
    """Add up the intervals that secr and openCR keep with a list of sessions."""
    intervals = whole["intervals"].items() if whole.is_list else []
    if len(intervals) + 1 != len(sessions) or not all(
        isinstance(x, int | float) for x in intervals
    ):
        return dict.fromkeys(sessions)
    return dict(zip(sessions, accumulate(intervals, initial=0.0), strict=True))


def _unjoined(
    rows: list[dict[str, str]], history: RValue, source: str
) -> tuple[list[dict[str, str]], dict[str, float | None]]:
    """Part what secr's join() made into its sessions, at the intervals that are above 0."""
    gaps = history["intervals"].items()
    if len(gaps) + 1 != history["dim"].items()[1] or not all(
        isinstance(gap, int | float) and gap >= 0 for gap in gaps
    ):
        raise InputError(f"{source}: its intervals do not match its occasions, so it is damaged.")
    firsts = [0, *(k + 1 for k, gap in enumerate(gaps) if gap)]
    labels = texts(history["sessionlabels"])
    if len(set(labels) - {""}) != len(labels) or len(labels) != len(firsts):
        labels = [str(t + 1) for t in range(len(firsts))]
    lengths = zip(labels, np.diff([*firsts, len(gaps) + 1]), strict=True)
    parted = [rows[0] | {"session": label, "occasion": str(count)} for label, count in lengths]
    for row in rows[1:]:
        occasion = int(row["occasion"])
        t = bisect_left(firsts, abs(occasion)) - 1
        within = occasion - firsts[t] if occasion > 0 else occasion + firsts[t]
        parted.append(row | {"session": labels[t], "occasion": str(within)})
    return parted, dict(zip(labels, accumulate(filter(None, gaps), initial=0.0), strict=True))


def _detector(sessions: list[RValue], source: str) -> str:
    detectors = sorted({kind for one in sessions for kind in sighting_detectors(one)})
    if not detectors:
        raise InputError(f"{source}: has no traps, and a spatial model needs their places.")
    if len(detectors) != 1 or detectors[0] not in _DETECTORS:
        raise InputError(
            f"{source}: its detectors are {listing(detectors)}, not all one of "
            f"{listing(_DETECTORS)}. {NOT_FITTED}"
        )
    return detectors[0]


def _rows(session: str, history: RValue, source: str, messages: Messages) -> list[dict[str, str]]:
    """List a session's captures as secr writes them, after a NONE row that gives its occasions."""
    shape = history["dim"].items()
    traps = list(dict.fromkeys(_owners(history["traps"]))) or row_names(history["traps"])
    animal, occasion, trap, count = _detections(history, len(traps), source)
    names = texts((history["dimnames"].items() or [RValue()])[0])
    names = names if len(names) == shape[0] else [str(i + 1) for i in range(shape[0])]
    if len(set(names)) < len(names):
        raise InputError(f"{source}: two animals of session {session} have the same name.")
    if unseen := shape[0] - len(set(animal.tolist())):
        messages.note(f"{source}: {unseen:,} animals with no detection are left out.")
    covariates = columns_of(history["covariates"], source, messages)
    further = {
        f"{heading} (covariate)" if heading in _ROLES else heading: values
        for heading, values in covariates
        if len(values) == shape[0]
    }
    rows = [dict(zip(_ROLES, (session, "NONE", str(shape[1]), "0", "0"), strict=True))]
    places = [cells for _, cells in columns_of(history["detectedXY"], source, messages)][:2]
    if _owners(history["traps"]):  # each find has a place, in order of shape, occasion and animal
        order = np.lexsort((animal, occasion, trap))
        if len(places) < 2 or abs(count).sum() != len(places[0]):
            raise InputError(f"{source}: its finds do not match their places, so it is damaged.")
        order = np.repeat(order, abs(count[order]).astype(int))
        animal, occasion, trap, count = (x[order] for x in (animal, occasion, trap, np.sign(count)))
    for i, k, j, n in zip(animal, occasion + 1, trap, count, strict=True):
        own = session, names[i], str(k if n > 0 else -k), traps[j], f"{abs(n):g}"
        rows.append(dict(zip(_ROLES, own, strict=True)) | {h: v[i] for h, v in further.items()})
    for axis, values in zip("xy", places, strict=False):
        for row, value in zip(rows, ["0", *values], strict=False):
            row[f"find {axis}"] = value
    return _unsqueezed(rows, source, messages) if "freq" in further else rows


def _unsqueezed(
    rows: list[dict[str, str]], source: str, messages: Messages
) -> list[dict[str, str]]:
    """Give each history as many animals as its covariate `freq` counts, as openCR does."""
    counts = [row.pop("freq") for row in rows[1:]]
    if not all(map(str.isdecimal, counts)):
        raise InputError(f"{source}: its covariate freq must count animals, in whole numbers.")
    if sum(map(int, counts)) > limits.CAPTURES:
        raise InputError(f"{source}: has more than the limit of {limits.CAPTURES:,} captures.")
    messages.note(f"{source}: each history stands for as many animals as its freq.")
    return rows[:1] + [
        row | {"animal": row["animal"] + (f" ({k + 1})" if k else "")}
        for row, count in zip(rows[1:], counts, strict=True)
        for k in range(int(count))
    ]


def _detections(history: RValue, traps: int, source: str) -> tuple[NDArray, ...]:
    """List each detection's animal, occasion, trap and count, which is negative for a death."""
    shape, data = history["dim"].items(), history.data
    damaged = InputError(f"{source}: its detections do not match its traps, so it is damaged.")
    whole = all(isinstance(size, int) and size >= 0 for size in shape)
    if not (whole and isinstance(data, np.ndarray) and math.prod(shape) == data.size):
        raise damaged
    if np.ma.is_masked(data) or not np.isfinite(data).all():
        raise InputError(f"{source}: has NA among its detections.")
    if np.count_nonzero(data) > limits.CAPTURES or max(shape, default=0) > limits.CAPTURES:
        raise InputError(f"{source}: has more than the limit of {limits.CAPTURES:,} captures.")
    array = np.asarray(data, dtype=float).reshape(shape, order="F")
    if array.ndim == 3 and shape[2] == traps:
        return (*np.nonzero(array), array[array != 0])
    if array.ndim == 2 and np.isin(np.abs(array), np.arange(traps + 1)).all():
        held = array[array != 0]  # before secr 3, a trap's number for each animal and occasion
        return (*np.nonzero(array), np.abs(held).astype(int) - 1, np.sign(held))
    raise damaged
