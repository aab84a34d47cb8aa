"""Reading surveys from the files that ecologists have: plain tables, secr's and oSCR's.

A file becomes rows (`decoding`, `rows`) and then a table (`sources`, `tables`). The two tables are
read (`captures`, `sessions`, `traps`, `usage`), joined (`locating`, `occasions`) and checked
(`histories`). Maps are read by `habitat` and `covariates`.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from strauss_scr.errors import InputError
from strauss_scr.model.priors import POPULATION_LIMIT
from strauss_scr.reading.columns.of_animals import animal_covariates
from strauss_scr.reading.columns.of_occasions import occasion_covariates
from strauss_scr.reading.columns.of_traps import trap_covariates
from strauss_scr.reading.coordinates import to_metres
from strauss_scr.reading.findings import Findings, counted
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.surveys.captures import read_records
from strauss_scr.reading.surveys.filtering import keep_where
from strauss_scr.reading.surveys.histories import Capture, check_captures
from strauss_scr.reading.surveys.locating import locate
from strauss_scr.reading.surveys.occasions import Calendar, build_calendar
from strauss_scr.reading.surveys.sessions import Periods, choose_periods
from strauss_scr.reading.surveys.traps import Layout, read_layout
from strauss_scr.reading.tables.headings import OCCASIONS, TRAPS
from strauss_scr.reading.tables.sources import read_table, read_tables
from strauss_scr.survey.trapping import NOT_REMOVED, Survey


def read_survey(captures: str | Path, traps: str | Path | None = None, **options: Any) -> Survey:
    """Read a capture file and a trap file, or one workbook with both.

    The keywords are the fields of `ReadOptions`. Every problem found is listed in one InputError;
    what had to be assumed is in the survey's `notes`.
    """
    given, findings = _validated(options), Findings()
    table, trap_table = read_tables(captures, traps, given, findings)
    records, periods = choose_periods(table, read_records(table, findings), given, findings)
    sessions = [name for name in periods.chosen if name]
    expected = max(given.occasions or [periods.seen[name] for name in periods.chosen])
    layout = read_layout(trap_table, sessions, expected, given, findings)
    calendar = build_calendar(layout, periods, given.occasions, findings)
    records = [record for record in records if record.times]
    table, where = locate(table, records, layout, given, findings)
    caught = check_captures(
        records, where, layout.names, calendar, given.detector, table.source, findings
    )
    design = _design(layout, calendar, given, findings)
    kept = keep_where(caught, table, given.where, findings)
    animals = {capture.animal for capture in kept}
    others = [(c.occasion, c.trap) for c in caught if c.animal not in animals]
    return replace(
        _with_captures(design, kept, findings),
        occupants=np.array(others, dtype=np.int64).reshape(-1, 2),
        animal_covariates=animal_covariates(kept, table, given.decimal, findings),
        notes=tuple(findings.notes),
    )


def read_design(
    traps: str | Path, occasions: Any = None, *, ignore_effort: bool = False, **options: Any
) -> Survey:
    """Read a trap file as a survey with no captures, which is what the simulator takes."""
    given, findings = _validated({**options, "occasions": occasions}), Findings()
    table = read_table(traps, TRAPS, given, findings)
    expected = max(given.occasions or [0])
    layout = read_layout(table, list(given.session), expected, given, findings)
    if ignore_effort:
        layout = replace(layout, usage=None, session_of_row=None)
    if not given.occasions and layout.usage is None:
        findings.refuse(
            f"{traps}: has no effort to show the number of occasions: give --occasions."
        )
    calendar = build_calendar(layout, Periods([""], {"": 0}, False), given.occasions, findings)
    return _design(layout, calendar, given, findings)


def _validated(options: dict[str, Any]) -> ReadOptions:
    try:
        return ReadOptions.model_validate(options)
    except ValidationError as error:
        faults = [f"{f['loc'][0]}={f['input']!r}: {f['msg']}" for f in error.errors()]
        raise InputError("\n".join(faults)) from None


def _design(layout: Layout, calendar: Calendar, given: ReadOptions, findings: Findings) -> Survey:
    findings.stop_if_any()
    points, crs = to_metres(layout.places, given.crs, layout.source, findings)
    if not calendar.effort.any():
        findings.refuse(f"{layout.source}: every trap is off on every occasion.")
    design = Survey.from_arrays(
        points,
        list(calendar.occasions.values()),
        effort=calendar.effort,
        detector=given.detector or "multi",
    )
    by_occasion = {}
    if given.occasion_covariates:
        table = read_table(given.occasion_covariates, OCCASIONS, given, findings)
        by_occasion = occasion_covariates(table, calendar.occasions, given.decimal, findings)
    return replace(
        design,
        trap_names=layout.names,
        crs=crs,
        trap_covariates=trap_covariates(layout, calendar.occasions, given.decimal, findings),
        occasion_covariates=by_occasion,
        notes=tuple(findings.notes),
    )


def _with_captures(design: Survey, captures: list[Capture], findings: Findings) -> Survey:
    index = {name: i for i, name in enumerate(dict.fromkeys(c.animal for c in captures))}
    if len(index) > POPULATION_LIMIT:
        findings.refuse(f"{len(index):,} animals pass the limit of {POPULATION_LIMIT:,}.")
    removed = np.full(len(index), NOT_REMOVED, dtype=np.int64)
    for capture in captures:
        if capture.record.removed:
            removed[index[capture.animal]] = capture.occasion
    if removals := int((removed != NOT_REMOVED).sum()):
        findings.note(f"Removed, and so not at risk afterwards: {counted(removals, 'animal')}.")
    rows = [(index[capture.animal], capture.occasion, capture.trap) for capture in captures]
    return replace(
        design,
        captures=np.array(rows, dtype=np.int64).reshape(-1, 3),
        removed=removed,
        animal_names=tuple(index),
        notes=tuple(findings.notes),
    )
