"""A survey's unnamed records, and the tags that its named ones rest on."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from strauss_scr.reading.messages import Messages, counted, listing
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.surveys.captures import Record
from strauss_scr.reading.surveys.histories import Capture
from strauss_scr.reading.tables.table import Table
from strauss_scr.survey.tagging import first_sightings, marked_on, with_tagging
from strauss_scr.survey.trapping import SIGHTING, UNNAMED, Survey, first_tagged


def unnamed_records(
    captures: list[Capture], table: Table, options: ReadOptions, messages: Messages
) -> list[Capture]:
    """Pick them out. At a proximity detector, each kind is only seen or not."""
    found = [capture for capture in captures if capture.record.row.line in table.unnamed]
    if options.full_detector == "proximity":
        once = list({capture[:3]: capture for capture in found}.values())
        if repeats := len(found) - len(once):
            messages.note(
                f"Repeating another at one trap on one occasion, and so counted once: "
                f"{counted(repeats, 'unnamed record')}. To count each, give --detector count."
            )
        found = once
    if kinds := Counter(table.unnamed[capture.record.row.line] for capture in found):
        each = listing(f"{kinds[kind]:,} {kind}" for kind in UNNAMED if kinds[kind])
        messages.note(f"Records that name no individual are used: {each}.")
    return found


def as_rows(unnamed: list[Capture], table: Table) -> NDArray[np.int64]:
    kinds = (UNNAMED.index(table.unnamed[capture.record.row.line]) for capture in unnamed)
    rows = [(kind, c.occasion, c.trap) for kind, c in zip(kinds, unnamed, strict=True)]
    return np.array(rows, np.int64).reshape(-1, 3)


def count_left_out(records: list[Record], table: Table) -> tuple[int, ...]:
    counts = Counter(
        table.unnamed.get(r.row.line) for r in records if r.aside for _ in range(r.times)
    )
    return tuple(counts[kind] for kind in UNNAMED)


def with_marks(
    survey: Survey,
    captures: list[Capture],
    tagging: Survey | None,
    marking: tuple[int, ...],
    source: str,
    messages: Messages,
) -> Survey:
    """Add the survey that gave the tags, or else its own `marking` occasions, if it has either."""
    if not (tagging or marking):
        if survey.unnamed_counts["unmarked"]:
            messages.note(
                "Marks are taken as natural, so that every animal is as likely to have one "
                "wherever it lives. If they are tags, that biases density: give --marking and "
                "--marking-traps."
            )
        return survey
    if max(survey.n_periods, (tagging or survey).n_periods) > 1 or len(survey.searched):
        messages.refuse(
            "Tags go with cameras or other traps, in one period. Part sessions with --by session."
        )
    if tagging:
        since, (animal, day, _) = np.full(tagging.n_animals, survey.n_occasions), tagging.captures.T
        np.minimum.at(since, animal, first_sightings(survey, tagging)[day])
        first = dict(zip(tagging.animal_names, since.tolist(), strict=True))
    else:
        marking = marking[: survey.n_occasions]
        first = dict(zip(survey.animal_names, first_tagged(survey.captures, marking), strict=True))
    for animal, occasion, _, record in captures:
        if animal not in first:
            cause = f"animal {animal!r} is resighted, but is not among those that were marked."
            messages.problem(
                source, record.row.line, f"{cause} If its tag was unclear, write Unread."
            )
        elif occasion < first[animal] and (tagging or marking[occasion] == SIGHTING):
            cause = f"animal {animal!r} is resighted on occasion {record.occasion}, before it "
            messages.problem(source, record.row.line, cause + "was marked.")
    messages.stop_if_any()
    if not tagging:
        return marked_on(survey, marking)
    dated = all("date" in own.occasion_covariates for own in (survey, tagging))
    messages.note(
        f"Tagged: {counted(tagging.n_animals, 'animal')} at {counted(tagging.n_traps, 'trap')}. "
        + (
            "Each has its tag from the day of its first capture."
            if dated
            else "Without dates, all marking is taken to come before the sightings."
        )
    )
    return with_tagging(survey, tagging)
