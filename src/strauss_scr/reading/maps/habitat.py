"""A habitat map as a survey's domain."""

from pathlib import Path

import shapely

from strauss_scr.errors import InputError
from strauss_scr.reading.findings import listing
from strauss_scr.reading.maps.point_files import area_of, read_point_file
from strauss_scr.reading.maps.polygons import VECTOR_SUFFIXES, read_features
from strauss_scr.reading.options import ReadOptions
from strauss_scr.survey.trapping import Domain, Survey

_ON_THE_EDGE = 0.01  # metres


def read_habitat(
    path: str | Path,
    survey: Survey,
    buffer: float | None = None,
    options: ReadOptions | None = None,
) -> Domain:
    """All the polygons or mask cells in a file, within `buffer` metres of a trap if it is given.

    Of `options`, the encoding and the decimal mark apply to a table of x and y.
    """
    path, traps = Path(path), shapely.multipoints(survey.traps)
    if path.suffix.lower() in VECTOR_SUFFIXES:
        habitat = shapely.union_all(read_features(path, survey.crs, traps).shapes)
    elif path.suffix.lower() in (".tif", ".tiff", ".kml", ".kmz", ".zip", ".dbf", ".shx", ".prj"):
        raise InputError(
            f"{path}: a habitat map is a .shp, .gpkg or .geojson file, or a table of x and y."
        )
    else:
        file = read_point_file(path, survey.crs, options)
        habitat = file.frame.shapes_to_survey(area_of(file), path)
    if not habitat.area:
        raise InputError(f"{path}: its polygons enclose nothing.")
    if len(_outside(survey, habitat)) == survey.n_traps:
        raise InputError(
            f"{path}: the map misses the traps. It spans {span(habitat)}, and they span "
            f"{span(traps)}. If the projections differ, declare the traps' with --crs, and use a "
            "map that records its own (a shapefile's .prj, or columns headed longitude, latitude)."
        )
    if buffer is not None:
        habitat = habitat & survey.buffer(buffer)
    patches = [part for part in shapely.get_parts(habitat) if part.area]
    if not patches:
        raise InputError(f"{path}: has no habitat within {buffer} m of a trap.")
    return patches[0] if len(patches) == 1 else shapely.MultiPolygon(patches)


def habitat_notes(survey: Survey, habitat: Domain) -> list[str]:
    """What the user should know of a map that is accepted: some traps may lie off it."""
    outside = _outside(survey, habitat)
    if not outside:
        return []
    return [
        f"Warning: {len(outside)} of {survey.n_traps} traps lie outside the habitat "
        f"({listing(outside, 5)}). No animal's centre can be there: check the map."
    ]


def span(shape: shapely.Geometry) -> str:
    west, south, east, north = (f"{round(edge, 2):.10g}" for edge in shape.bounds)
    return f"x {west} to {east}, y {south} to {north}"


def _outside(survey: Survey, habitat: Domain) -> list[str]:
    shapely.prepare(habitat)
    inside = shapely.dwithin(habitat, shapely.points(survey.traps), _ON_THE_EDGE)
    return [name for name, within in zip(survey.trap_names, inside, strict=True) if not within]
