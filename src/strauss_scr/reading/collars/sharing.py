"""Giving each fix to one survey, and to one of its periods, so that none counts twice."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from strauss_scr.reading.collars.faults import cleaned, require_near, without_unwanted
from strauss_scr.reading.collars.table import read_fixes
from strauss_scr.reading.dates.spelling import DAY
from strauss_scr.reading.dialects.files import Files
from strauss_scr.reading.messages import Messages, counted, listing
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.table import Table
from strauss_scr.survey.collars import FEWEST_FIXES, Collars
from strauss_scr.survey.names import heading_for
from strauss_scr.survey.periods import first_occasions
from strauss_scr.survey.trapping import Survey

_EPOCH = date(1970, 1, 1).toordinal()
_MISMATCH = 6.0  # SDs of a collar's fixes, from their middle to that of its namesake's captures


def with_collars(surveys: Mapping[str, Survey], table: Table, files: Files) -> dict[str, Survey]:
    messages, each = Messages(), list(surveys.values())
    fixes, table = read_fixes(table, replace(files, messages=messages), each[0].crs)
    fixes = without_unwanted(fixes, files.options.without_fixes, table.source, messages)
    grounds = [shapely.geometrycollections(survey.footprint) for survey in each]
    require_near(fixes, shapely.geometrycollections(grounds), table.source, messages)
    fixes = cleaned(fixes, table.source, messages)
    fixes["survey"] = fixes["period"] = 0
    if len(each) > 1:
        fixes["survey"] = _surveys_of(fixes, table, surveys, grounds)
    if files.options.open:
        fixes["period"] = _periods_of(fixes, table, each[0], messages)
    fixes = _with_enough(fixes, table.source, messages)
    found = {
        label: replace(survey, collars=_collars(fixes[fixes.survey == k], table, survey, messages))
        for k, (label, survey) in enumerate(surveys.items())
    }
    _note_names(fixes, list(found.values()), messages)
    return {
        label: replace(own, notes=(*own.notes, *messages.notes)) for label, own in found.items()
    }


def _days_from(survey: Survey, days: NDArray) -> NDArray[np.float64]:
    """Find how far each day is from each period, (days, periods). It is NaN without dates."""
    if "date" not in survey.occasion_covariates:
        return np.full((len(days), survey.n_periods), np.nan)
    starts = survey.occasion_covariates["date"].astype("M8[s]").astype(float) / DAY + _EPOCH
    first, last = starts[first_occasions(survey)], starts[np.cumsum(survey.occasions) - 1] + 1
    return np.maximum(first - days[:, None], days[:, None] - last).clip(0)


def _labels(fixes: pd.DataFrame, table: Table) -> NDArray[np.str_]:
    role = next((role for role in ("period", "session") if role in table.columns), None)
    return np.array([*map(cells.name, table.column(role))] if role else [""] * len(table.rows))[
        fixes.index
    ]


def _surveys_of(
    fixes: pd.DataFrame, table: Table, surveys: Mapping[str, Survey], grounds: list
) -> NDArray[np.int64]:
    """Choose by the place, and then by a column of sessions, the date and the name, in turn."""
    by_collar = fixes.groupby("animal", observed=True)
    middles = by_collar[["x", "y"]].median()
    gaps = shapely.distance(shapely.points(middles.to_numpy())[:, None], grounds)
    elsewhere = gaps > gaps.min(axis=1, keepdims=True) + by_collar.x.std(ddof=0).to_numpy()[:, None]
    labels, collar = np.char.add("session=", _labels(fixes, table)), by_collar.ngroup().to_numpy()
    costs = [
        1e12 * elsewhere[collar, k]
        + 1e9 * ~np.isin(labels, label.split(","))
        + np.nan_to_num(_days_from(survey, fixes.day.to_numpy()).min(axis=1))
        + 1e-3 * ~fixes.animal.isin(survey.animal_names).to_numpy()
        for k, (label, survey) in enumerate(surveys.items())
    ]
    return np.argmin(costs, axis=0)


def _periods_of(fixes: pd.DataFrame, table: Table, survey: Survey, messages: Messages) -> NDArray:
    gaps = _days_from(survey, fixes.day.to_numpy())
    if np.isfinite(gaps).all():
        return gaps.argmin(axis=1)
    numbers = {str(t + 1): t for t in range(survey.n_periods)}
    periods = pd.Series(_labels(fixes, table)).map(numbers)
    if periods.isna().any():
        messages.refuse(
            f"{table.source}: with --open, each fix needs its period. Give dates to both the fixes "
            f"and the captures, or give the fixes a column 'period' of 1 to {survey.n_periods}."
        )
    return periods.to_numpy()


def _with_enough(fixes: pd.DataFrame, source: str, messages: Messages) -> pd.DataFrame:
    parts = fixes.groupby(["animal", "survey", "period"], observed=True)
    places = np.maximum(parts.x.transform("nunique"), parts.y.transform("nunique"))
    few = fixes[places < FEWEST_FIXES]
    if len(few) == len(fixes):
        messages.refuse(f"{source}: no collar has fixes at {FEWEST_FIXES} places or more.")
    if len(few):
        messages.warn(
            f"{len(few):,} of the fixes are left out, since they give their collar fewer than "
            f"{FEWEST_FIXES} places in a survey or period: {listing(few.animal.unique())}."
        )
    return fixes[places >= FEWEST_FIXES]


def _collars(
    fixes: pd.DataFrame, table: Table, survey: Survey, messages: Messages
) -> Collars | None:
    """Of the further columns, keep those that the captures have too, such as sex."""
    if not len(fixes):
        return None
    collar, names = pd.factorize(fixes.animal)
    firsts = replace(table, rows=[table.rows[i] for i in fixes.drop_duplicates("animal").index])
    covariates = {
        heading: np.array([*map(cells.name, firsts.texts(heading))])
        for heading in firsts.further()
        if heading_for(heading, survey.animal_covariates)
    }
    for heading, values in covariates.items():
        known = survey.animal_covariates[heading_for(heading, survey.animal_covariates) or ""]
        if known.dtype.kind == "U" and (new := {*values.tolist()} - {"", *known.tolist()}):
            messages.warn(f"no caught animal has the collars' {heading} {listing(sorted(new))}.")
    places, days = fixes[["x", "y"]].to_numpy(copy=True), fixes.day.to_numpy(copy=True)
    return Collars(tuple(names), collar, places, days, fixes.period.to_numpy(np.int64), covariates)


def _note_names(fixes: pd.DataFrame, surveys: list[Survey], messages: Messages) -> None:
    names = fixes.animal.unique().tolist()
    caught = {name for survey in surveys for name in survey.animal_names}
    messages.note(
        f"Collars: {len(fixes):,} fixes of {counted(len(names), 'animal')}, of which "
        f"{len(caught & {*names})} are named among the captures and share their centres."
    )
    like = {cells.near_key(name): name for name in caught}
    for name in (name for name in names if name not in caught and cells.near_key(name) in like):
        messages.warn(
            f"the collar {name!r} is not taken for the caught animal "
            f"{like[cells.near_key(name)]!r}. If they are one, give them the same name."
        )
    for survey in surveys:
        if not (own := survey.collars):
            continue
        homes = dict(zip(survey.animal_names, survey.mean_positions, strict=True))
        for name, span, spread in zip(own.names, own.spans, own.spreads, strict=True):
            middle = own.places[span].mean(axis=0)
            if (gap := np.hypot(*(homes.get(name, middle) - middle))) > _MISMATCH * spread:
                messages.warn(
                    f"the collar {name!r} is {gap:,.0f} m from the captures of that name, which is "
                    "far beyond its range. If they are two animals, rename the collar."
                )
