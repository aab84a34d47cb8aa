"""Warnings of columns that go unused, but could change the estimate."""

import re
from collections import Counter
from shlex import quote

import numpy as np

from strauss_scr.reading.columns.meanings import meaning_of
from strauss_scr.reading.messages import Messages, listing
from strauss_scr.reading.surveys.histories import Capture
from strauss_scr.reading.surveys.traps import TrapLayout
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.headings import key
from strauss_scr.reading.tables.table import Table
from strauss_scr.survey.names import natural_key

_RARE = 0.01
_DEAD = re.compile(
    r"(found |trap )?(dead|died|death|killed|euthani[sz]ed|removed|mort(ality)?)( in trap)?", re.I
)
_OF_DEATH = re.compile(r".*(dead|death|died|mortality|killed|removal).*")
_OF_DETECTION = re.compile(
    r"[ny]|present|presence|seen|observed|freq(uency)?|(n|no|num|number)?(of)?"
    r"(count|capture|detection|photo|record|visit|event|hit)s?"
)
_OF_EFFORT = re.compile(
    r".*(effort|trapnights|trapdays|cameradays|daysactive|problem\d*from).*"
    r"|days|nights|active|operational|working|start|end|setup(date)?|retrieval(date)?"
)


def note_pooling(
    captures: list[Capture],
    table: Table,
    layout: TrapLayout,
    by: tuple[str, ...],
    messages: Messages,
) -> None:
    """Warn if the captures that are kept seem to pool several times, places or species."""
    done = set(map(key, by))
    for name, column in table.further().items():
        rows = (capture.record.row.cells for capture in captures)
        texts = [row[column] if column < len(row) else "" for row in rows]
        if key(name) not in done and meaning_of(name) in ("time", "place", "species"):
            seen = {(c.record.period, text) for c, text in zip(captures, texts, strict=True)}
            _note_groups(name, seen, messages)
            done.add(key(name))
        _note_deaths(name, texts, captures, messages)
        _note_misses(name, texts, captures, messages)
    _note_switches(captures, layout, messages)
    for name, texts in layout.further.items():
        repeats = len(set(texts)) < len(texts)  # else it is just another name for each trap
        if key(name) not in done and meaning_of(name) in ("time", "place") and repeats:
            sessions = layout.session_of_row or [""] * len(texts)
            _note_groups(name, set(zip(sessions, texts, strict=True)), messages)
        if _OF_EFFORT.fullmatch(key(name)) and len(set(texts)) > 1:
            messages.warn(
                f"{name} in {layout.source} is not taken as effort. Effort is a column "
                "for each occasion (effort_1, ...) or date, or Setup_date and Retrieval_date. If "
                f"it is each trap's total, give --detector count --column effort={quote(name)}."
            )


def _note_switches(captures: list[Capture], layout: TrapLayout, messages: Messages) -> None:
    """Warn of a 0/1 column whose traps at 0 caught nothing, where chance would not allow that."""
    caught = np.isin(layout.trap_of_row, [capture.trap for capture in captures])
    for name, texts in layout.further.items():
        on = np.array(texts) == "1"
        if set(texts) == {"0", "1"} and on[caught].all() and on.mean() ** caught.sum() < _RARE:
            messages.warn(
                f"no trap at which {name} is 0 caught anything, yet they count as set. If "
                "that column says which traps were set, head it effort_1, effort_2, ... for each "
                f"occasion, or give --detector count --column effort={quote(name)}."
            )


def _note_groups(name: str, seen: set[tuple[str, str]], messages: Messages) -> None:
    """Warn if a column parts the captures into groups.

    `seen` pairs periods with values: a column that only follows the periods pools nothing.
    """
    known = {(period, text) for period, text in seen if not cells.is_missing(text)}
    if len(known) > len({period for period, _ in known}):
        values = sorted({text for _, text in known}, key=natural_key)
        messages.warn(
            f"the captures of every {name} ({listing(values)}) are pooled. To take one, "
            f"give --rows {quote(f'{name}={values[0]}')}; to part them, --by {quote(name)}."
        )


def _note_deaths(name: str, texts: list[str], captures: list[Capture], messages: Messages) -> None:
    unmarked = {text for text, c in zip(texts, captures, strict=True) if not c.record.removed}
    dead = sorted(filter(_DEAD.fullmatch, unmarked))
    if _OF_DEATH.fullmatch(key(name)):
        dead += sorted(text for text in unmarked if text.lower() in ("1", "y", "yes", "true"))
    if dead:
        messages.warn(
            f"{name} is {listing(map(repr, dead))} for animals taken as released. "
            f"If they were not, give --removed {quote(name + '=' + ','.join(dead))}."
        )


def _note_misses(name: str, texts: list[str], captures: list[Capture], messages: Messages) -> None:
    """Warn of zeros that may mark rows without a capture, as in a list of every animal and day."""
    answers = [cells.yes_or_no(text) for text in texts]
    if False not in answers or len(set(texts)) < 2:
        return
    if _OF_DETECTION.fullmatch(key(name)) and "0" in texts:
        role = "count" if None in answers else "captured"
    elif None not in answers and _lists_every_animal(captures, answers):
        role = "captured"
    else:
        return
    messages.warn(
        f"rows in which {name} is 0 or no count as captures. If they are none, give "
        f"--column {role}={quote(name)}."
    )


def _lists_every_animal(captures: list[Capture], answers: list[bool | None]) -> bool:
    """Tell whether all animals have equally many rows, and the answers change within some."""
    rows = Counter(capture.animal for capture in captures)
    changing = len(set(zip((c.animal for c in captures), answers, strict=True))) > len(rows)
    return changing and len(rows) > 2 and len(set(rows.values())) == 1
