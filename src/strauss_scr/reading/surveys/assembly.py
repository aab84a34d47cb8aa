"""Reading surveys from the files that ecologists have.

A dialect turns the files into plain tables. Their dates are settled, their rows are chosen and
parted into populations (`selecting`), and each part becomes a survey (`drafting`).
"""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from strauss_scr.errors import InputError
from strauss_scr.reading.columns.of_occasions import rows_for
from strauss_scr.reading.columns.values import harmonised
from strauss_scr.reading.coordinates import to_metres
from strauss_scr.reading.dates.columns import dated_headings
from strauss_scr.reading.dates.numbering import Dated, number_occasions
from strauss_scr.reading.dates.settling import dated, has_set_dates, settle_dates, undated
from strauss_scr.reading.dialects import read_tables
from strauss_scr.reading.dialects.files import Files
from strauss_scr.reading.findings import Findings, listing
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.selecting.lookup import with_sessions
from strauss_scr.reading.selecting.rows import keep_rows, mark_removed, without_unidentified
from strauss_scr.reading.selecting.splitting import Part, split
from strauss_scr.reading.surveys.drafting import Draft, draft_design, draft_survey
from strauss_scr.reading.surveys.effort import with_effort
from strauss_scr.reading.surveys.occasions import build_calendar
from strauss_scr.reading.surveys.sessions import Periods
from strauss_scr.reading.surveys.traps import read_layout
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.headings import EFFORT, OCCASIONS, TRAPS, key
from strauss_scr.reading.tables.sources import read_table
from strauss_scr.reading.tables.table import Table
from strauss_scr.survey.trapping import Survey

TrapFiles = str | Path | Sequence[str | Path] | None


def read_survey(captures: str | Path, traps: TrapFiles = None, **options: Any) -> Survey:
    """Read captures and traps: two files, a trap file per session, or one file or folder of both.

    The keywords are the fields of `ReadOptions`. Every problem found is listed in one InputError;
    what had to be assumed is in the survey's `notes`.
    """
    surveys = read_populations(captures, traps, **options)
    if "" not in surveys:
        raise InputError(
            f"`by` parts the trapping into separate surveys ({listing(surveys, 5)}): read them "
            "with read_populations."
        )
    return surveys[""]


@contextmanager
def _uncollected() -> Iterator[None]:
    """Rows make no cycles, yet the collector would spend a third of the time searching them."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_uncollected()
def read_populations(
    captures: str | Path, traps: TrapFiles = None, **options: Any
) -> dict[str, Survey]:
    """As `read_survey`, with a survey for each session, site or year that `by` asks for.

    The keys are labels such as "site=A,year=2019", in natural order, or "" if nothing is parted.
    A column of `by` that belongs to the animal, such as sex, stays in `animal_covariates`.
    """
    given, findings = _validated(options), Findings()
    paths = [traps] if isinstance(traps, str | PathLike) else traps or []
    tables = read_tables(Files(Path(captures), [Path(path) for path in paths], given, findings))
    if tables.detector and not given.detector:
        findings.note(f"Detector: {tables.detector}, as the format implies; --detector changes it.")
        given = given.model_copy(update={"detector": tables.detector})
    findings.excused |= {(tables.captures.source, line) for line in tables.captures.aside}
    tables = with_sessions(
        settle_dates(tables, given, findings), "session" in map(key, given.by), findings
    )
    tables = keep_rows(tables, given.rows, findings)
    marked = mark_removed(tables.captures, given.removed, findings)
    parts = split(tables._replace(captures=without_unidentified(marked, findings)), given, findings)
    nights, drafts, notes = _nights(given, findings), [], []
    for part, own in zip(parts, _options_of_each(parts, given, findings), strict=True):
        found = Findings(list(findings.problems), context=part.label)
        rows = nights and rows_for(nights, part.values, own.session)
        drafts.append(draft_survey(_as_given(part, parts, given), rows, own, found))
        notes.append(found.notes)
    if given.where and not any(draft.survey.n_animals for draft in drafts):
        findings.refuse(f"No animal has {' and '.join(given.where)}.")
    shared, findings.notes = findings.notes, []
    surveys = harmonised(_projected(drafts, given, findings))
    return {
        part.label: replace(survey, notes=tuple(dict.fromkeys([*shared, *own, *findings.notes])))
        for part, survey, own in zip(parts, surveys, notes, strict=True)
    }


def read_design(
    traps: str | Path, occasions: Any = None, *, ignore_effort: bool = False, **options: Any
) -> Survey:
    """Read a trap file as a survey with no captures, which is what the simulator takes."""
    given, findings = _validated({**options, "occasions": occasions}), Findings()
    tables = [read_table(traps, TRAPS, given, findings)]
    tables += [read_table(given.effort, EFFORT, given, findings)] if given.effort else []
    by_date = bool(given.clock_flags()) or _needs_dates(tables[-1], given, ignore_effort)
    tables = [dated(table, given, findings) if by_date else undated(table) for table in tables]
    sessions, expected = list(given.session), None if by_date else max(given.occasions or [0])
    layout = read_layout(tables[0], sessions, expected, given, findings)
    if given.effort:
        layout = with_effort(layout, tables[1], sessions, expected, given, findings)
    if ignore_effort:
        layout = replace(layout, usage=None, spells=None, session_of_row=None)
    periods, nothing = Periods([""], {"": 0}, False), np.empty(0, np.int64)
    if layout.spells is not None:
        empty = Dated(replace(tables[0], rows=[]), [], nothing, nothing)
        _, calendar = number_occasions(empty, layout, periods, given, findings)
    elif given.occasions or layout.usage is not None:
        calendar = build_calendar(layout, periods, given.occasions, findings)
    else:
        findings.refuse(
            f"{traps}: has no effort to show the number of occasions: give --occasions."
        )
    design = draft_design(layout, calendar, _nights(given, findings), given, findings)
    return replace(
        _projected([Draft(design, layout)], given, findings)[0], notes=tuple(findings.notes)
    )


def _needs_dates(table: Table, given: ReadOptions, ignore_effort: bool) -> bool:
    """Columns headed by dates pass for numbered occasions, unless some say that none was set."""
    if has_set_dates(table):
        return ignore_effort or not given.occasions
    return any(cells.is_missing(cell) for i in dated_headings(table) for cell in table.cells_at(i))


def _validated(options: dict[str, Any]) -> ReadOptions:
    try:
        return ReadOptions.model_validate(options)
    except ValidationError as error:
        faults = [f"{f['loc'][0]}={f['input']!r}: {f['msg']}" for f in error.errors()]
        raise InputError("\n".join(faults)) from None


def _nights(given: ReadOptions, findings: Findings) -> Table | None:
    path = given.occasion_covariates
    return read_table(path, OCCASIONS, given, findings) if path else None


def _options_of_each(
    parts: list[Part], given: ReadOptions, findings: Findings
) -> list[ReadOptions]:
    """Unless there are periods within the populations, --occasions has a number for each."""
    columns = parts[0].tables.captures.columns
    by_session = "session" in parts[0].values
    counts = [given.occasions] * len(parts)
    periodic = "period" in columns or ("session" in columns and not by_session and given.session)
    if parts[0].values and given.occasions and len(given.occasions) > 1 and not periodic:
        if len(given.occasions) != len(parts):
            findings.refuse(
                f"--occasions gives {len(given.occasions)} numbers for {len(parts)} populations: "
                f"{listing(part.label for part in parts)}."
            )
        typed = dict(zip(given.session, given.occasions, strict=False))
        counts = [
            (typed.get(part.values.get("session", ""), count),)
            for part, count in zip(parts, given.occasions, strict=True)
        ]
    session = () if by_session else given.session
    return [given.model_copy(update={"occasions": count, "session": session}) for count in counts]


def _as_given(part: Part, parts: list[Part], given: ReadOptions) -> Part:
    """Effort that runs through all the sessions is parted by --occasions, if that is given."""
    if (
        given.occasions
        and len(part.sessions) == len(parts)
        and len(given.occasions) in (1, len(parts))
    ):
        names = given.session if set(given.session) == set(part.sessions) else part.sessions
        stated = dict(zip(names, given.occasions * len(parts), strict=False))
        return part._replace(sessions=part.sessions | stated)
    return part


def _projected(drafts: list[Draft], given: ReadOptions, findings: Findings) -> list[Survey]:
    """All in one projection, so that one map serves them all."""
    first = drafts[0].layout
    for draft in drafts:
        if draft.layout.places[1:3] != first.places[1:3]:
            findings.refuse(f"{draft.layout.source}: its coordinates are not as in {first.source}.")
    places = first.places._replace(points=np.concatenate([d.survey.traps for d in drafts]))
    points, crs = to_metres(places, given.crs, first.source, findings)
    each = np.split(points, np.cumsum([draft.survey.n_traps for draft in drafts])[:-1])
    return [replace(d.survey, traps=own, crs=crs) for d, own in zip(drafts, each, strict=True)]
