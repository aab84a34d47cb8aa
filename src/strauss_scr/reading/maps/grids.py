"""The grid that covariates share, and how much of each of its cells lies in the domain."""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from strauss_scr.reading import limits
from strauss_scr.reading.coordinates import Points
from strauss_scr.survey.trapping import Domain

FINE = 256  # cells along the domain's longer side, for a covariate without cells of its own
_SLIVER = 1e-6  # of a cell: less than this is rounding


class Cells(NamedTuple):
    """A raster's or a mask's cells, where they run along the survey's axes."""

    corner: Points  # of any one cell
    size: Points


class CellGrid(NamedTuple):
    """Only the cells that overlap the domain are listed."""

    origin: Points
    cell: Points
    shape: tuple[int, int]  # rows, columns
    indices: tuple[NDArray[np.intp], ...]  # the rows and the columns of those listed
    centres: Points
    points: Points  # in both the cell and the domain: the centre, if it will do
    areas: NDArray[np.float64]  # of the overlap


def cover(domain: Domain, natives: list[Cells | None]) -> CellGrid:
    """A grid on the finest source's own cells, split evenly if some source does not share them."""
    low, high = np.reshape(domain.bounds, (2, 2))
    fine = (high - low).max() / FINE
    own = [cells for cells in natives if cells is not None]
    finest = min(own, key=lambda c: c.size.prod(), default=Cells(low, np.array([fine, fine])))
    corner, size = finest
    if not all(cells is not None and _nests(finest, cells) for cells in natives):
        size = size / np.ceil(size / fine)
    size = size * np.ceil(np.sqrt(((high - low) / size).prod() / limits.COVARIATE_CELLS))
    origin = corner + np.floor((low - corner) / size + _SLIVER) * size
    columns, rows = np.maximum(np.ceil((high - origin) / size - _SLIVER), 1).astype(int)
    return _overlap(domain, origin, size, (rows, columns))


def _nests(fine: Cells, coarse: Cells) -> bool:
    steps = np.array([coarse.corner - fine.corner, coarse.size]) / fine.size
    return bool(np.abs(steps - steps.round()).max() < 1e-3)


def _overlap(domain: Domain, origin: Points, size: Points, shape: tuple[int, int]) -> CellGrid:
    centres = origin + (np.moveaxis(np.indices(shape)[::-1], 0, -1) + 0.5) * size
    inside = shapely.contains_xy(domain, centres[..., 0], centres[..., 1])
    areas, points = inside * size.prod(), centres.copy()
    edge = _near_boundary(domain, origin, size, shape)
    boxes = shapely.box(*(centres[edge] - size / 2).T, *(centres[edge] + size / 2).T)
    shapely.prepare(domain)
    cut = shapely.intersects(domain, boxes) & ~shapely.covers(domain, boxes)
    edge[edge] = cut
    pieces = shapely.intersection(boxes[cut], domain)
    areas[edge] = shapely.area(pieces)
    stray = edge & ~inside & (areas > 0)
    points[stray] = shapely.get_coordinates(shapely.point_on_surface(pieces[stray[edge]]))
    listed = np.nonzero(areas > _SLIVER * min(size.prod(), domain.area))
    return CellGrid(origin, size, shape, listed, centres[listed], points[listed], areas[listed])


def _near_boundary(
    domain: Domain, origin: Points, size: Points, shape: tuple[int, int]
) -> NDArray[np.bool_]:
    """Every cell that the boundary might cross: those round closely spaced points along it."""
    along = shapely.get_coordinates(shapely.segmentize(domain, size.min()))
    near = np.zeros(shape, dtype=bool)
    for shift in ((-0.5, -0.5), (-0.5, 0.5), (0.5, -0.5), (0.5, 0.5)):
        column, row = np.floor((along - origin) / size + shift).astype(int).T
        near[row.clip(0, shape[0] - 1), column.clip(0, shape[1] - 1)] = True
    return near
