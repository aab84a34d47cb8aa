"""Coordinates: reading them from a table, and bringing them to metres."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from strauss_scr.errors import InputError
from strauss_scr.reading.messages import Messages
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.headings import unit_of
from strauss_scr.reading.tables.table import Table
from strauss_scr.survey.spacing import trap_spacing

Points = NDArray[np.float64]
LONLAT = "EPSG:4326"
DEGREE = 111_000.0  # metres, near enough for a tolerance
LOCAL_GRIDS = {"metres": 1.0, "meters": 1.0, "m": 1.0, "km": 1000.0}
_FARTHEST = 1e9  # metres; no map of the Earth has such a coordinate
_MAX_DISTORTION = 0.01


class Places(NamedTuple):
    points: Points  # (rows, 2) as written; NaN where a problem was reported
    degrees: bool  # headed longitude and latitude
    unit: float  # metres in the unit that the headings name
    mark: str  # the decimal mark


def read_places(table: Table, decimal: str | None, messages: Messages) -> Places:
    degrees = not {"x", "y"} <= table.columns.keys()
    roles = ("longitude", "latitude") if degrees else ("x", "y")
    columns = [table.column(role) for role in roles]
    if degrees and not decimal:  # no angle has thousands
        decimal = "comma" if any("," in cell for cell in columns[0] + columns[1]) else "point"
    mark = table.decimal_mark(columns[0] + columns[1], decimal, messages)
    points = np.empty((len(table.rows), 2))
    for axis, (role, column) in enumerate(zip(roles, columns, strict=True)):
        values = {cell: cells.number(cell, mark) for cell in set(column)}
        points[:, axis] = [np.nan if (v := values[cell]) is None else v for cell in column]
        bound = (360, 90)[axis] if degrees else _FARTHEST
        for i in np.flatnonzero(~(np.abs(points[:, axis]) <= bound)):
            fault = "not a number" if values[column[i]] is None else f"beyond {bound:,.0f}"
            cause = "is missing" if cells.is_missing(column[i]) else f"is {fault}"
            row, points[i, axis] = table.rows[i], np.nan
            text = " ".join(row.cells[:6]).strip()
            messages.problem(table.source, row.line, f"{role} {column[i]!r} {cause} in {text!r}.")
    units = {unit_of(table.headings[table.columns[r]]) for r in roles if not table.by_position}
    if len(units) > 1:
        messages.refuse(f"{table.source}: the headings give x and y in different units.")
    return Places(points, degrees, max(units, default=1.0), mark)


def to_metres(
    places: Places, declared: str | None, source: str, messages: Messages
) -> tuple[Points, str | None]:
    """The traps' positions in metres, and their coordinate system if it is known."""
    points, grid = places.points, LOCAL_GRIDS.get((declared or "").lower())
    if not places.degrees:
        unit = places.unit if places.unit != 1 else grid or 1.0
        if unit != 1 and declared and not grid:
            unit = in_units_of(unit, declared)
        if unit != 1:
            messages.note(f"The traps' coordinates were multiplied by {unit:g}, for their unit.")
        elif declared is None:
            _require_metres(points, source, messages)
        points = points * unit
        if grid or declared is None:
            return points, None
    named = parse_crs(LONLAT if grid or declared in (None, "lonlat") else str(declared))
    given = parse_crs(LONLAT) if places.degrees and not named.is_geographic else named
    lonlat = points if given.is_geographic else transform(points, given, given.geodetic_crs)
    if not in_degree_range(lonlat):
        messages.refuse(
            f"{source}: coordinates such as {points[0, 0]:.10g} {points[0, 1]:.10g} do not fit "
            f"{given.name}. Longitude or easting comes first."
        )
    target = named if _is_true_to_scale(named, lonlat) else _local_projection(lonlat)
    if target is not given:
        messages.note(
            f"The places were projected from {'longitude and latitude in ' * given.is_geographic}"
            f"{given.name} to metres in {target.name} ({target.to_string()})."
        )
        points = transform(points, given, target)
    return points, target.to_string()


def in_units_of(unit: float, declared: str) -> float:
    """Convert a heading's unit to the projection's. If both say feet, the foot is the latter's."""
    crs = parse_crs(LONLAT if declared == "lonlat" else declared)
    ratio = 1.0 if crs.is_geographic else unit / crs.axis_info[0].unit_conversion_factor
    return 1.0 if abs(ratio - 1) < 1e-4 else ratio


def parse_crs(text: str) -> Any:
    import pyproj

    try:
        crs = pyproj.CRS.from_user_input(text)
    except pyproj.exceptions.CRSError:
        crs = None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise InputError(
            f"{text[:80]!r} is no known coordinate system. --crs takes a code such as "
            "EPSG:32630, or lonlat, metres or km."
        )
    return crs


def transform(points: Points, source: Any, target: Any) -> Points:
    import pyproj

    try:
        transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(f"The coordinates cannot be projected: {error}") from None
    return np.column_stack(transformer.transform(*points.T.tolist()))


def in_degree_range(points: Points) -> bool:
    return bool((np.abs(points) <= (360, 90)).all())


def _require_metres(points: Points, source: str, messages: Messages) -> None:
    """Refuse coordinates that look like degrees or kilometres: fractions that lie very close."""
    gap, extent = trap_spacing(points), np.ptp(points, axis=0).max()
    whole = (points == points.round()).all()
    huddled = extent < 5 and np.abs(points).max() > 3 * extent
    if (
        not whole
        and (gap < 1 or huddled)
        and (in_degree_range(points) or in_degree_range(points[:, ::-1]))
    ):
        messages.refuse(
            f"{source}: coordinates such as {points[0, 0]:.10g} {points[0, 1]:.10g} look like "
            "degrees. If they are, head the columns longitude and latitude, or give --crs lonlat "
            "(longitude first). If not, give --crs metres or --crs km."
        )
    like_utm = ((points > (160, 1000)) & (points < (840, 10_000))).all() and not whole
    if 0 < gap < (20 if like_utm else 3):
        messages.warn(
            f"the traps are only about {gap:.2g} m apart. If the coordinates are "
            "kilometres, give --crs km; if they number the rows of a grid, multiply them by its "
            "spacing. If they are right, give --crs metres."
        )


def _is_true_to_scale(crs: Any, lonlat: Points) -> bool:
    """Whether a step of 1 is a metre on the ground. In web maps it is not."""
    import pyproj

    if crs.is_geographic or crs.axis_info[0].unit_conversion_factor != 1:
        return False
    factors = pyproj.Proj(crs).get_factors(*lonlat[0])
    return max(abs(factors.meridional_scale - 1), abs(factors.parallel_scale - 1)) < _MAX_DISTORTION


def _local_projection(lonlat: Points) -> Any:
    """The UTM zone, which any GIS knows, or else an equal-area map centred on the traps."""
    turns = np.exp(1j * np.radians(lonlat[:, 0]))  # a mean that survives the date line
    longitude, latitude = np.angle(turns.mean(), deg=True), lonlat[:, 1].mean()
    if abs(latitude) < 80 and np.abs(np.angle(turns / turns.mean(), deg=True)).max() < 3:
        zone = int((longitude + 180) // 6) % 60 + 1
        return parse_crs(f"EPSG:{(32600 if latitude >= 0 else 32700) + zone}")
    return parse_crs(f"+proj=laea +lon_0={longitude:.2f} +lat_0={latitude:.2f} +datum=WGS84")
