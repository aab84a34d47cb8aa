"""The searched ground in metres, and the tables of "traps" and effort that stand for it."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from strauss_scr.errors import InputError
from strauss_scr.reading import limits
from strauss_scr.reading.coordinates import (
    LOCAL_GRIDS,
    LONLAT,
    Places,
    Points,
    in_degree_range,
    parse_crs,
    to_metres,
    transform,
)
from strauss_scr.reading.dates.spelling import DAY, is_date, parse, spelt
from strauss_scr.reading.maps.polygons import from_rings, mended
from strauss_scr.reading.messages import Messages, counted, listing
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.searches.features import Feature, FeatureFile
from strauss_scr.reading.searches.tracks import TrackCleaner
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.headings import CAPTURES, TRAPS, key
from strauss_scr.reading.tables.table import Table, table_of
from strauss_scr.survey.searches import middles_of, sizes_of

_WHEN = {
    "year",
    *(h for role in ("date", "occasion", "period", "session") for h in CAPTURES.roles[role]),
}


class SearchedGround(NamedTuple):
    features: dict[str, Feature]  # by name
    shapes: dict[str, shapely.Geometry]
    crs: str | None
    zone: int | None = None  # of the team's clock, in seconds ahead of UTC, if it is known


def in_metres(
    points: Points, own: str | None, target: str | None, source: str, options: ReadOptions
) -> Points:
    """Bring points into the survey's projection, from their own system or else the declared one."""
    declared = LONLAT if options.crs == "lonlat" else options.crs
    if own is None and (declared or "").lower() in LOCAL_GRIDS:
        return points * LOCAL_GRIDS[(declared or "").lower()]
    like_degrees = len(points) > 0 and in_degree_range(points) and np.ptp(points, axis=0).max() < 5
    own = own or declared or (LONLAT if like_degrees and target else None)
    if own and target:
        return transform(points, parse_crs(own), parse_crs(target))
    if like_degrees or (own and parse_crs(own).is_geographic):
        raise InputError(
            f"{source}: its coordinates look like degrees, but the projection of the other file is "
            "not known. Declare it with --crs, or if all are metres give --crs metres."
        )
    return points


def searched_ground(
    given: list[FeatureFile], zone: int | None, options: ReadOptions, messages: Messages
) -> SearchedGround:
    """Project the features, and part any tracks by day. `zone` is that of the finds' times."""
    source, crs, in_utc = given[0].features[0].source, None, zone == 0
    declared = None if (options.crs or "").lower() in LOCAL_GRIDS else options.crs
    if own := given[0].crs or declared:
        sample = np.vstack([f.parts[0][:1] for f in given[0].features])
        crs = to_metres(Places(sample, False, 1.0, "."), own, source, messages)[1]
    features, cleaner = list[Feature](), TrackCleaner()
    for file in given:
        parts = [part for feature in file.features for part in feature.parts]
        points = in_metres(np.vstack(parts), file.crs, crs, file.features[0].source, options)
        if not np.isfinite(points).all():
            raise InputError(f"{file.features[0].source}: has a vertex that is not on the map.")
        moved = iter(np.split(points, np.cumsum(list(map(len, parts)))[:-1]))
        if crs and not zone:  # receivers and GIS files keep UTC, wherever the team is
            longitude = transform(points[:1], parse_crs(crs), parse_crs(LONLAT))[0, 0]
            zone = round(longitude / 15) * DAY // 24
        for feature in file.features:
            feature = feature._replace(parts=[next(moved) for _ in feature.parts])
            if file.utc and feature.times is None:
                feature = cleaner.untimed(feature)
            local = {
                h: _local_day(x, zone) if key(h) in CAPTURES.roles["date"] else x
                for h, x in feature.attributes.items()
            }
            in_utc |= local != feature.attributes or (file.utc and feature.times is not None)
            features += cleaner.by_day(feature._replace(attributes=local), (zone or 0) * file.utc)
    cleaner.report(messages)
    if zone and in_utc:
        messages.note(f"Times in UTC are parted into days by the clock of UTC{zone / 3600:+g}.")
    return _named(features, crs, options, messages)._replace(zone=zone)


def _local_day(text: str, zone: int | None) -> str:
    if zone is None or not (written := parse(text)) or written.zone != 0 or not written.time:
        return text  # a bare date is often saved as midnight in UTC
    return spelt(((written.day_first or 0) + (written.time + zone) // DAY) * DAY)


def _named(
    features: list[Feature], crs: str | None, options: ReadOptions, messages: Messages
) -> SearchedGround:
    if len(features) > limits.TRAPS:
        messages.refuse(f"{features[0].source}: passes the limit of {limits.TRAPS:,} shapes.")
    ground, seen, empty = SearchedGround({}, {}, crs), Counter[str](), []
    for number, feature in enumerate(features, 1):
        shape = _plot(feature) if options.dimensions == 2 else _line(feature)
        if not sizes_of(np.array([shape]))[0]:
            empty.append(f"{feature.source}, line {feature.line}")
            continue
        seen[name := feature.attributes.get("trap") or str(number)] += 1
        name += f" ({seen[name]})" if seen[name] > 1 else ""
        ground.features[name], ground.shapes[name] = feature, shape
    if not ground.shapes or (empty and options.dimensions == 2):
        messages.refuse(
            f"{empty[0]}: has no {'area' if options.dimensions == 2 else 'length'}. List each "
            "shape's vertices in order, in a run of rows under one name."
        )
    if empty:
        messages.note(
            f"Of no length, so left out: {counted(len(empty), 'line')} ({listing(empty, 3)})."
        )
    _note_copies(ground, messages)
    return ground


def _note_copies(ground: SearchedGround, messages: Messages) -> None:
    """Warn of shapes that are the same, and were searched at the same time."""
    first: dict[tuple, str] = {}
    copies = []
    for name, own in ground.features.items():
        when = sorted((h, x) for h, x in own.attributes.items() if key(h) in _WHEN)
        if (other := first.setdefault((ground.shapes[name].normalize().wkb, *when), name)) != name:
            copies.append(f"{name!r} of {own.source} repeats {other!r}")
    if copies:
        messages.warn(
            f"a plot or track is given twice, so its ground counts twice: "
            f"{listing(copies, 3)}. Delete any copy, or give each its own occasion or session."
        )


def _line(feature: Feature) -> shapely.Geometry:
    lines = [shapely.LineString(part) for part in feature.parts if np.ptp(part, axis=0).any()]
    return shapely.MultiLineString(lines)


def _plot(feature: Feature) -> shapely.Geometry:
    """Build a plot from its rings."""
    where = f"{feature.source}, line {feature.line}"
    rings = [mended(shapely.Polygon(ring), where) for ring in feature.parts if len(ring) > 2]
    return from_rings(rings)


def ground_tables(
    ground: SearchedGround, by_date: bool, numbered: bool, options: ReadOptions, messages: Messages
) -> tuple[Table, Table | None]:
    """Make a table with a row for each shape, and one of their dates if the survey goes `by_date`.

    If it goes by `numbered` occasions instead, each shape has effort on its own occasion.
    """
    source = listing(dict.fromkeys(own.source for own in ground.features.values()), 3)
    middles = middles_of(np.array(list(ground.shapes.values())))
    rows = [
        {h: x for h, x in own.attributes.items() if key(h) not in ("x", "y")}
        | {"trap": name, "x": cells.Stored(x), "y": cells.Stored(y)}
        for (name, own), (x, y) in zip(ground.features.items(), middles.tolist(), strict=True)
    ]
    dates, occasions = (_taken(rows, role) for role in ("date", "occasion"))
    effort = None
    if any(dates) and (by_date or (numbered and not any(occasions))):
        for own, text in zip(ground.features.values(), dates, strict=True):
            if not is_date(text):
                messages.problem(own.source, own.line, f"the date of this search is {text!r}.")
        messages.stop_if_any()
    if by_date and any(dates):
        passes = zip(ground.shapes, dates, _taken(rows, "effort"), strict=True)
        days = [{"trap": name, "date": day, "effort": times or "1"} for name, day, times in passes]
        effort = table_of(source, days, ("trap", "date", "effort"))
    elif numbered and any(occasions):
        _add_usage(rows, occasions, ground, bool(options.by), messages)
    elif numbered and any(dates):
        messages.refuse(
            f"{source}: says on which dates the ground was searched, but the finds have numbered "
            "occasions. Give the ground a column of occasions, or the finds one of dates, "
            "as in --column date=HEADING."
        )
    elif numbered and not any(key(h).startswith(("usage", "effort")) for h in rows[0]):
        messages.note(f"{source}: has no occasions, so all of it is taken as searched on each.")
    table = table_of(source, rows, ("trap", "x", "y"))
    lines = [
        row._replace(line=own.line)
        for row, own in zip(table.rows, ground.features.values(), strict=True)
    ]
    for column in TRAPS.candidates(table.headings).get("session", [])[:1]:
        table = table.with_role("session", column)
    return replace(table, rows=lines), effort


def _taken(rows: list[dict[str, str]], role: str) -> list[str]:
    """Take a role's values out of the rows."""
    words = CAPTURES.roles.get(role, [role])
    headings = [
        next((h for word in words for h in row if key(h) == word and row[h]), "") for row in rows
    ]
    return [row.pop(heading, "") for row, heading in zip(rows, headings, strict=True)]


def _add_usage(
    rows: list[dict[str, str]],
    occasions: list[str],
    ground: SearchedGround,
    parted: bool,
    messages: Messages,
) -> None:
    """Add columns of effort. Numbered periods of one population each get columns of their own."""
    numbers, last = [cells.number(text) or 0 for text in occasions], Counter[str]()
    for own, number, text in zip(ground.features.values(), numbers, occasions, strict=True):
        if not (1 <= number <= limits.OCCASIONS and float(number).is_integer()):
            messages.problem(
                own.source, own.line, f"occasion {text!r} is not a whole number from 1."
            )
    messages.stop_if_any()
    if len(rows) * max(numbers) > limits.TRAP_OCCASIONS / 10:
        messages.refuse(f"{len(rows):,} shapes on {max(numbers):,.0f} occasions pass the limit.")
    sessions = [
        next((x for h, x in row.items() if key(h) in TRAPS.roles["session"]), "") for row in rows
    ]
    for session, number in zip(sessions, numbers, strict=True):
        last[session] = max(last[session], int(number))
    periods = len(last) > 1 and all(map(str.isdecimal, last)) and not parted
    for row, searched_in, number, times in zip(
        rows, sessions, numbers, _taken(rows, "effort"), strict=True
    ):
        for session, count in last.items():
            stem = f"effort_{session}_" if periods else "effort_"
            for k in range(1, count + 1):
                row.setdefault(f"{stem}{k}", "0")
                row |= {f"{stem}{k}": times or "1"} if (session, k) == (searched_in, number) else {}
