"""From a polygon and covariates on the map to the kernels' local, 32-bit view of them."""

import hashlib
from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import NDArray

from strauss_scr.errors import InputError
from strauss_scr.kernels.process.surface import Habitat
from strauss_scr.kernels.process.window import BORDER, INSIDE, OUTSIDE, Window
from strauss_scr.survey.covariates import Covariates
from strauss_scr.survey.trapping import Domain

TILES = 2**7  # along each side of the bounding box
BANDS = 1024  # so thin that few edges cross each


def origin_of(domain: Domain) -> NDArray[np.float64]:
    """The point from which the kernels measure: map coordinates do not fit in 32 bits."""
    return np.array(domain.bounds[:2])


def fingerprint(domain: Domain) -> str:
    """Hash a domain's shape to a tenth of a millimetre, wherever it lies on the map."""
    local = shapely.transform(domain, lambda xy: np.round(xy - origin_of(domain), 4) + 0.0)
    return hashlib.sha256(shapely.normalize(local).wkb).hexdigest()[:20]


def check_domain(domain: Domain) -> None:
    if not isinstance(domain, Domain) or not domain.area > 0:
        raise InputError("The domain must be a Shapely polygon or multipolygon with some area.")
    if not domain.is_valid:
        raise InputError(f"The domain is not a valid polygon: {shapely.is_valid_reason(domain)}.")


@lru_cache(maxsize=8)
def window_of(domain: Domain) -> Window:
    check_domain(domain)
    local = shapely.transform(domain, lambda xy: xy - origin_of(domain))
    width, height = local.bounds[2:]
    is_rectangle = local.area >= width * height * (1 - 1e-12)
    size = 1 if is_rectangle else TILES
    xs, ys = np.linspace(0, width, size + 1), np.linspace(0, height, size + 1)
    tiles = _tiles(local, xs, ys)
    inner, border = (np.argwhere(tiles == kind)[:, ::-1] for kind in (INSIDE, BORDER))

    rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(local)))
    edges = np.vstack([np.hstack([ring[:-1], ring[1:]]) for ring in rings])
    edge, first_edge = _by_band(np.sort(edges[:, 1::2]) / height * BANDS)
    return Window(
        width=width,
        height=height,
        area=local.area,
        is_rectangle=is_rectangle,
        tiles=tiles,
        touched=np.vstack([inner, border]),
        inner_tiles=len(inner),
        edges=edges[edge],
        first_edge=first_edge,
    )


def _tiles(domain: Domain, xs: NDArray, ys: NDArray) -> NDArray[np.uint8]:
    """Sort the tiles between these lines by whether they are outside, inside or on the border."""
    shapely.prepare(domain)
    tiles, side = np.full((1, 1), BORDER, np.uint8), len(xs) - 1
    while True:  # only a tile on the border needs its quarters looked at
        row, column = np.nonzero(tiles == BORDER)
        x, y = xs[::side], ys[::side]
        boxes = shapely.box(x[column], y[row], x[column + 1], y[row + 1])
        touched = np.where(shapely.intersects(domain, boxes), BORDER, OUTSIDE)
        tiles[row, column] = np.where(shapely.contains_properly(domain, boxes), INSIDE, touched)
        if side == 1:
            return tiles
        tiles, side = tiles.repeat(2, axis=0).repeat(2, axis=1), side // 2


def _by_band(spans: NDArray) -> tuple[NDArray, NDArray]:
    """List the edges that may cross each band, and where each band's list starts."""
    low, high = np.floor(spans + np.array([-1e-6, 1e-6])).clip(0, BANDS - 1).astype(int).T
    counts = high - low + 1
    edge = np.repeat(np.arange(len(spans)), counts)
    band = np.arange(len(edge)) - (counts.cumsum() - counts - low)[edge]
    order = np.argsort(band, kind="stable")
    return edge[order], np.searchsorted(band[order], np.arange(BANDS + 1))


def habitat_of(domain: Domain, covariates: Covariates | None, intercept: bool = False) -> Habitat:
    if covariates is None:
        return Habitat(values=np.zeros((1, 1, 0)))
    values = np.insert(covariates.values, 0, 1.0, axis=2) if intercept else covariates.values
    habitat = Habitat(values=values)
    habitat.west, habitat.south = covariates.origin - origin_of(domain)
    habitat.columns_per_metre, habitat.rows_per_metre = np.divide(1, covariates.cell)
    return habitat
