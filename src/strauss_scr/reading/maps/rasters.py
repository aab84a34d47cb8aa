"""Covariates from the bands of a GeoTIFF."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from strauss_scr.errors import InputError
from strauss_scr.reading.coordinates import Points
from strauss_scr.reading.maps.covariate_specs import FileSpec
from strauss_scr.reading.maps.grids import Cells
from strauss_scr.reading.maps.layers import Layer, Values, named
from strauss_scr.reading.maps.polygons import Frame, declared_crs, frame_of
from strauss_scr.reading.maps.vector_files import map_library
from strauss_scr.reading.options import ReadOptions
from strauss_scr.survey.trapping import Domain

RASTER_SUFFIXES = (".tif", ".tiff")
_WINDOW = 4000  # the most pixels read along a side; a larger window is thinned
_UNDECLARED_NODATA = (-9999, -32768, -99999)


def raster_layers(
    spec: FileSpec, domain: Domain, crs: str | None, options: ReadOptions | None
) -> list[Layer]:
    path = spec.path
    with map_library("rasterio", path) as rasterio, rasterio.open(path.absolute()) as raster:
        affine, names = raster.transform, _band_names(raster, path)
        if affine.is_identity:
            raise InputError(f"{path}: is a plain image, which does not say where it lies.")
        corners = np.reshape(raster.bounds, (2, 2))
        named_crs = (
            raster.crs.to_wkt() if raster.crs else declared_crs(corners, crs, domain, options)
        )
        frame = frame_of(path, named_crs, crs)
    aligned = frame.own is None and affine.b == affine.d == 0
    own = Cells(np.array([affine.c, affine.f]), np.abs([affine.a, affine.e])) if aligned else None

    def cell_centres(points: Points) -> Points:
        return frame.to_survey(_apply(affine, _pixels(affine, frame, points) + 0.5))

    bands = {name: band for band, name in enumerate(names, 1)}
    if spec.name:
        numbered = {str(band): name for name, band in bands.items()}
        names = [numbered.get(spec.name) or named(spec.name, names, path)]
    return [
        Layer(name, str(path), partial(_sample, path, bands[name], frame), (), own, cell_centres)
        for name in names
    ]


def _band_names(raster: Any, path: Path) -> list[str]:
    described = list(raster.descriptions)
    if all(described) and len(set(described)) == raster.count:
        return described
    return [path.stem + (f"_{band}" if raster.count > 1 else "") for band in raster.indexes]


def _apply(affine: Any, points: Points) -> Points:
    return points @ [[affine.a, affine.d], [affine.b, affine.e]] + (affine.c, affine.f)


def _pixels(affine: Any, frame: Frame, points: Points) -> Points:
    """The column and row under each point."""
    with np.errstate(invalid="ignore"):  # a point that the projection cannot reach
        return np.floor(_apply(~affine, frame.to_map(points)))


def _sample(path: Path, band: int, frame: Frame, points: Points) -> Values:
    """Read a raster's values at some points.

    Only the window under the points is read: the file may map a whole country.
    """
    values = np.full(len(points), np.nan)
    with map_library("rasterio", path) as rasterio, rasterio.open(path.absolute()) as raster:
        pixels = _pixels(raster.transform, frame, points)
        within = ((pixels >= 0) & (pixels < (raster.width, raster.height))).all(axis=1)
        if not within.any():
            return values
        index = pixels[within].astype(int)
        first, extent = index.min(axis=0), np.ptp(index, axis=0) + 1
        size = np.minimum(extent, _WINDOW)
        window = rasterio.windows.Window(*first, *extent)
        block = raster.read(band, window=window, out_shape=tuple(size[::-1]), masked=True)
        column, row = ((index - first) * size // extent).T
        found = block[row, column].astype(float).filled(np.nan)
        found[np.isin(found, _UNDECLARED_NODATA) | (np.abs(found) > 1e38)] = np.nan
        values[within] = found * raster.scales[band - 1] + raster.offsets[band - 1]
    return values
