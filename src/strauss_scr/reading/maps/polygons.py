"""Polygons from a GIS file, in the survey's coordinates."""

import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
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
from strauss_scr.reading.maps.covariate_specs import with_companions
from strauss_scr.reading.messages import listing
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.tables.decoding import read_bytes, require_file
from strauss_scr.survey.trapping import Domain

_GEOJSON = (".geojson", ".json")
VECTOR_SUFFIXES = (".shp", ".gpkg", *_GEOJSON)
_ADVICE = {
    ".shp": " A shapefile needs its .shx and .dbf files beside it.",
    **dict.fromkeys(
        _GEOJSON, " GeoJSON must be UTF-8 without comments, its rings closed and all numbers."
    ),
}
_REPAIR = 1e-3  # the share of a polygon's area that mending it may change


class Features(NamedTuple):
    shapes: NDArray[Any]  # valid polygons or multipolygons
    attributes: dict[str, NDArray[Any]]


@contextmanager
def map_library(name: str, path: Path) -> Iterator[Any]:
    """One of the optional map libraries, with its failures on `path` put in users' words."""
    require_file(path)
    try:
        library = import_module(name)
    except ImportError:
        raise InputError(
            f"{path}: reading it needs {name}, which is not installed. "
            "Install it with: pip install 'strauss-scr[maps]'"
        ) from None
    try:
        with warnings.catch_warnings(action="ignore"):
            yield library
    except InputError:
        raise
    except Exception as error:  # GDAL's errors share no narrower class
        advice = _ADVICE.get(path.suffix.lower(), "")
        raise InputError(f"{path}: cannot be read as a map ({error}).{advice}") from None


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


def _is_unknown(crs: str | None) -> bool:
    return crs is None or crs.startswith(("LOCAL_CS", "ENGCRS")) or "Undefined" in crs[:40]


def frame_of(path: Path, own: str | None, survey_crs: str | None) -> Frame:
    """Relate a map's coordinates to the survey's.

    Reproject if both systems are known. If one is not, the map must be in the traps' metres.
    """
    if own is None or _is_unknown(own):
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


@contextmanager
def _plainly_named(path: Path) -> Iterator[Path]:
    """Give pyogrio a path that it cannot misread.

    pyogrio takes a path for a URI, in which ! ends the name of an archive.
    """
    if not set("!;?") & set(str(path.absolute())):
        yield path.absolute()
        return
    with tempfile.TemporaryDirectory() as folder:
        for file in with_companions(path):
            shutil.copyfile(file, Path(folder, f"map{file.suffix}"))
        yield Path(folder, f"map{path.suffix}")


def read_features(
    path: Path,
    survey_crs: str | None,
    near: Any,
    options: ReadOptions | None,
    attribute: str | None = None,
) -> Features:
    """The polygons of a file's one layer of them, of the layer with `attribute`, or of --layer."""
    with map_library("pyogrio", path) as pyogrio, _plainly_named(path) as plain:
        layer = _polygon_layer(pyogrio, plain, path, options.layer if options else None, attribute)
        about, _, wkb, columns = pyogrio.raw.read(plain, layer=layer, force_2d=True)
        shapes = shapely.from_wkb(wkb, on_invalid="fix")
        if path.suffix.lower() in _GEOJSON:
            _require_whole(path, shapes)
    if not len(shapes):
        raise InputError(f"{path}: has no polygons.")
    # GDAL hands back a shape that it cannot parse as no shape at all.
    if len(absent := np.flatnonzero(shapely.is_missing(shapes))):
        raise InputError(
            f"{path}, feature {listing(absent + 1)}: the shape is missing or damaged. "
            "Mend or delete it in a GIS."
        )
    shapes = np.array([mended(shape, f"{path}, feature {i}") for i, shape in enumerate(shapes, 1)])
    own = about["crs"]
    if own in ("EPSG:4326", "EPSG:4979") and path.suffix.lower() in _GEOJSON:
        # GeoJSON that names no system counts as degrees, yet people do write metres in it.
        local = survey_crs is None and shapely.intersects(shapes, near).any()
        if local or not in_degree_range(shapely.get_coordinates(shapes)):
            own = None
    if _is_unknown(own):
        own = declared_crs(shapely.get_coordinates(shapes), survey_crs, near, options)
    shapes = frame_of(path, own, survey_crs).shapes_to_survey(shapes, path)
    return Features(shapes, dict(zip(about["fields"], columns, strict=True)))


def read_layer(
    path: Path, kind: str, wanted: str | None, fields: list[str] | None = None, raw: bool = False
) -> tuple[NDArray[Any], dict[str, NDArray[Any]], str | None]:
    """Read a file's layer of one kind of shape as it stands: shapes, attributes and projection.

    `raw` shapes are left as WKB, which takes far less memory.
    """
    with map_library("pyogrio", path) as pyogrio, _plainly_named(path) as plain:
        layers = pyogrio.list_layers(plain)
        names = [name for name, own in layers if own and (kind in own or own == "Unknown")]
        names = [wanted] if wanted in names else names
        if len(names) != 1:
            found = listing(f"{name} ({own or 'a table'})" for name, own in layers)
            advice = " Name one with --layer." * bool(names)
            raise InputError(
                f"{path}: needs one layer of {kind.lower()}s, but has {found}.{advice}"
            )
        about, _, wkb, columns = pyogrio.raw.read(
            plain, layer=names[0], columns=fields, force_2d=True, datetime_as_string=True
        )
        shapes = wkb if raw else shapely.from_wkb(wkb, on_invalid="fix")
        if path.suffix.lower() in _GEOJSON:
            _require_whole(path, shapes)
    crs = None if _is_unknown(about["crs"]) else about["crs"]
    if path.suffix.lower() in _GEOJSON and crs in ("EPSG:4326", "EPSG:4979") and len(shapes):
        points = shapely.get_coordinates(shapes)  # people do write metres in GeoJSON
        crs = crs if in_degree_range(points) and np.ptp(points, axis=0).max() < 20 else None
    return shapes, dict(zip(about["fields"], columns, strict=True)), crs


def _require_whole(path: Path, shapes: NDArray[Any]) -> None:
    """Refuse a file that lost part of its shapes in reading.

    GDAL quietly skips a faulty ring or feature of GeoJSON. A second reader shows the loss.
    """
    written = shapely.get_num_coordinates(shapely.from_geojson(read_bytes(path)))
    if written != shapely.get_num_coordinates(shapes).sum():
        raise InputError(f'{path}: some features cannot be read. Each needs "type": "Feature".')


def _polygon_layer(
    pyogrio: Any, plain: Path, path: Path, wanted: str | None, attribute: str | None
) -> str:
    layers = pyogrio.list_layers(plain)
    names = [name for name, kind in layers if kind and not ("Point" in kind or "Line" in kind)]
    if not names:
        found = listing(kind or "a table" for _, kind in layers) or "nothing"
        raise InputError(f"{path}: has no polygons, only {found}.")
    if len(names) > 1 and attribute:
        fields = {name: pyogrio.read_info(plain, layer=name)["fields"] for name in names}
        names = [name for name in names if attribute in fields[name]] or names
    if wanted in names:
        return str(wanted)
    if wanted and not attribute and path.suffix.lower() == ".gpkg":
        raise InputError(f"{path}: has no layer of polygons {wanted!r}, only {listing(names)}.")
    if len(names) > 1:
        raise InputError(
            f"{path}: has several layers of polygons ({listing(names)}). Name one with --layer."
        )
    return names[0]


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
