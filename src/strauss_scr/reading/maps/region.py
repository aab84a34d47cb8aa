"""A region to give a total for. Unlike a habitat map, it need not hold any trap."""

from pathlib import Path

import shapely

from strauss_scr.errors import InputError
from strauss_scr.reading.maps.ground import Ground
from strauss_scr.reading.maps.habitat import read_habitat, span
from strauss_scr.reading.maps.point_files import area_of, read_point_file
from strauss_scr.reading.maps.polygons import VECTOR_SUFFIXES, read_features
from strauss_scr.survey.trapping import Domain, polygons

FURTHEST = 200_000  # metres from the traps; beyond that, the projections probably differ


def read_region(path: Path, ground: Ground) -> Domain:
    """If there is a habitat map, only the habitat within the region counts."""
    survey, traps = ground.survey, shapely.multipoints(ground.survey.traps)
    if path.suffix.lower() in VECTOR_SUFFIXES:
        region = shapely.union_all(read_features(path, survey.crs, traps).shapes)
    else:
        file = read_point_file(path, survey.crs, ground.reading)
        region = file.frame.shapes_to_survey(area_of(file), path)
    if region.distance(traps) > FURTHEST:
        raise InputError(
            f"{path}: the region ({span(region)}) lies more than {FURTHEST // 1000} km from the "
            f"traps ({span(traps)}). If the projections differ, declare the traps' with --crs."
        )
    if ground.habitat:
        region = region & read_habitat(ground.habitat, survey, None, ground.reading)
    if not region.area:
        raise InputError(f"{path}: the region holds none of the habitat {ground.habitat}.")
    return polygons(region)
