"""Polygons from a GIS file, in the survey's coordinates."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from strauss_scr.errors import InputError
from strauss_scr.reading.coordinates import (
    LOCAL_GRIDS,
    LONLAT,
    Points,
    in_degree_range,
    parse_crs,
    transform,
)
from strauss_scr.reading.maps.vector_files import (
    DEGREES,
    GEOJSON,
    is_unknown,
    read_layer,
    with_shapes,
)
from strauss_scr.reading.messages import Messages, listing
from strauss_scr.reading.options import ReadOptions
from strauss_scr.survey.trapping import Domain

_REPAIR = 1e-3  # the share of a polygon's area that mending it may change


class Features(NamedTuple):
    shapes: NDArray[Any]  # valid polygons or multipolygons
    attributes: dict[str, NDArray[Any]]


class Frame(NamedTuple):
    """The way between a map's coordinates and the survey's; `own` is None if they are the same."""

    own: Any = None
    survey: Any = None

    def to_survey(self, points: Points) -> Points:
        return points if self.own is None else transform(points, self.own, self.survey)

    def to_map(self, points: Points) -> Points:
        return points if self.own is None else transform(points, self.survey, self.own)

    def shapes_to_survey(self, shapes: Any, path: Path) -> Any:
        if self.own is None:
            return shapes
        # A long straight edge bends in another projection.
        west, south, east, north = shapely.total_bounds(shapes)
        dense = shapely.segmentize(shapes, max(east - west, north - south) / 200)
        moved = shapely.transform(dense, self.to_survey)
        if not np.isfinite(shapely.get_coordinates(moved)).all():
            raise InputError(f"{path}: lies too far from the traps to share their projection.")
        return shapely.make_valid(moved, method="structure", keep_collapsed=False)


def frame_of(path: Path, own: str | None, survey_crs: str | None) -> Frame:
    """Relate a map's coordinates to the survey's.

    Reproject if both systems are known. If one is not, the map must be in the traps' metres.
    """
    if own is None or is_unknown(own):
        return Frame()
    crs = parse_crs(own)
    if survey_crs is not None:
        return Frame() if crs.equals(survey_crs) else Frame(crs, parse_crs(survey_crs))
    if crs.is_geographic or crs.axis_info[0].unit_conversion_factor != 1:
        raise InputError(
            f"{path}: is in {crs.name}, whose unit is the {crs.axis_info[0].unit_name}, and the "
            "traps' projection is not known. Declare it, as in --crs EPSG:32630."
        )
    return Frame()


def overlaps(points: Points, near: Any) -> bool:
    return shapely.box(*points.min(axis=0), *points.max(axis=0)).intersects(near.envelope)


def declared_crs(
    points: Points, survey_crs: str | None, near: Any, options: ReadOptions | None
) -> str | None:
    """Choose the projection of a map that states none.

    A map with no projection is in the traps' declared one, unless it already lies at `near`.
    """
    if not (options and options.crs and survey_crs and len(points)) or overlaps(points, near):
        return None
    if options.crs.lower() in LOCAL_GRIDS:
        return None
    declared = LONLAT if options.crs == "lonlat" else options.crs
    return None if parse_crs(declared).is_geographic and not in_degree_range(points) else declared


def read_features(
    path: Path,
    survey_crs: str | None,
    near: Any,
    options: ReadOptions | None,
    messages: Messages,
    attribute: str | None = None,
) -> Features:
    """The polygons of a file's one layer of them, of the layer with `attribute`, or of --layer."""
    layer = read_layer(path, 2, options.layer if options else None, messages, attribute)
    shapes, attributes, own = layer
    present = ~shapely.is_missing(shapes)
    # GDAL hands back a shape that it cannot parse as no shape at all. Only GeoJSON is checked.
    if not (present.all() or path.suffix.lower() in GEOJSON):
        raise InputError(
            f"{path}, feature {listing(np.flatnonzero(~present) + 1)}: the shape is missing or "
            "damaged. Mend or delete it in a GIS."
        )
    if not present.any():
        raise InputError(f"{path}: has no polygons.")
    numbers = with_shapes(layer, path, messages)
    shapes = np.array([mended(shapes[i], f"{path}, feature {i + 1}") for i in numbers])
    # GeoJSON that names no system counts as degrees, yet people do write metres in it.
    local = survey_crs is None and shapely.intersects(shapes, near).any()
    if own in DEGREES and path.suffix.lower() in GEOJSON and local:
        own = None
    own = own or declared_crs(shapely.get_coordinates(shapes), survey_crs, near, options)
    shapes = frame_of(path, own, survey_crs).shapes_to_survey(shapes, path)
    return Features(shapes, {name: values[numbers] for name, values in attributes.items()})


def from_rings(rings: Sequence[Domain]) -> Domain:
    """Join outlines into ground. One that lies inside the ground so far is a hole."""
    ground = shapely.Polygon()
    for ring in sorted(rings, key=lambda ring: -ring.area):
        # A hole may touch the outline, and then rounding can put a sliver of it outside.
        inside = (ground & ring).area > (1 - _REPAIR) * ring.area
        ground = ground - ring if inside else ground | ring
    return ground


def mended(shape: Any, where: str) -> Domain:
    """A valid polygon. Slips of digitising are mended, but not an outline that crosses itself."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    if others := {part.geom_type for part in parts} - {"Polygon"}:
        raise InputError(f"{where}: is a {others.pop()}, not a polygon.")
    if not np.isfinite(shapely.get_coordinates(shape)).all():
        raise InputError(f"{where}: has a vertex that is not a number.")
    valid = shapely.make_valid(parts, method="structure", keep_collapsed=False)
    for before, after in zip(parts, valid, strict=True):
        if abs(after.area - before.area) > _REPAIR * after.area:
            raise InputError(
                f"{where}: is not a valid polygon ({shapely.is_valid_reason(before)}). "
                "List the vertices in order round the outline, or mend it in a GIS."
            )
    return shapely.union_all(valid)
