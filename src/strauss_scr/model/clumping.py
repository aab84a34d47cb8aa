"""Density that varies with no map to explain it: in patches, and in families.

Independent animals share out by a tree of square cells. Each cell's share of its parent is
Dirichlet, so an animal makes others likelier in its own cells. Animals that avoid one another need
their table of constants, so there a smooth random field decides which points are inhabited.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.special import expit, gammaln, ndtri

from strauss_scr.errors import InputError
from strauss_scr.model.formulas.random_terms import FAMILY, PATCH
from strauss_scr.model.specification import Specification
from strauss_scr.survey.trapping import Domain

LEVELS = 4  # of cells, each twice as wide as the last
PATCH_SHARE = 0.4  # of the patches' variance, for each level above the finest
NODE_SPACING = 3  # of the smooth field, in the finest cells
FIELD_SD = 2 / 3  # on average, since it is 1 only at the nodes
FULL = 1.0  # so many SDs up the field, every point is inhabited
MOST_CELLS = 250_000
SLIVER = 1e-9  # of a cell
Array = NDArray[np.float64]


def require_clumping_possible(spec: Specification) -> None:
    if FAMILY in spec.design.random and not spec.clumped:
        raise InputError(
            "Animals that live in families do not keep apart, so (1|family) cannot go with the "
            "Strauss model. Use the independence model."
        )
    if spec.habitat_model == "direct" and {PATCH, FAMILY} & {*spec.design.random}:
        raise InputError(
            "(1|patch) and (1|family) cannot go with the direct covariate model. Use the thinned "
            "model, or a formula such as 'density ~ forest + (1|patch)'."
        )


def cell_size(spec: Specification, domain: Domain) -> float:
    """Find the width of the finest cells: the prior median of rho, unless that makes too many."""
    width, height = np.ptp(np.reshape(domain.bounds, (2, 2)), axis=0)
    return max(math.exp(spec.priors.rho.log_mean), math.sqrt(width * height / MOST_CELLS))


def dispersion(sds: Mapping[str, Array | float], level: int) -> Array | float:
    """Find the variance of a cell's relative density times its area, in the finest cells."""
    return sds.get(FAMILY, 0.0) ** 2 + sds.get(PATCH, 0.0) ** 2 * PATCH_SHARE * 4**level * (
        level > 0
    )


class CellTree(NamedTuple):
    corner: Array
    size: float
    areas: list[Array]  # by level, (rows, columns): how much is in the domain, in the finest cells

    def counts(self, centres: Array, level: int) -> Array:
        column, row = ((centres - self.corner) / self.size).astype(int).T >> level
        counts = np.zeros(self.areas[level].shape)
        np.add.at(counts, (row, column), 1)
        return counts

    def log_density(self, centres: Array, sds: Mapping[str, float]) -> float:
        """Find the centres' log density over that of uniform ones, with the shares summed out."""

        value = 0.0
        for level, areas in enumerate(self.areas):
            if spread := dispersion(sds, level):
                counts = self.counts(centres, level)
                value += log_rise(counts, areas / spread)
                value -= log_rise(parents(counts, level), parents(areas, level) / spread)
        return value


def log_rise(counts: NDArray, shapes: Array) -> float:
    """Add up log(s (s + 1) ... (s + n - 1) / s^n), of which a Dirichlet-multinomial is made."""
    n, s = counts[counts > 0], shapes[counts > 0]
    return float(np.sum(gammaln(s + n) - gammaln(s) - n * np.log(s)))


def parents(values: Array, level: int) -> Array:
    """Add up a level's cells by fours, or the top level's all together."""
    if level == LEVELS - 1:
        return values.sum(keepdims=True)
    return values.reshape(len(values) // 2, 2, -1, 2).sum(axis=(1, 3))


@lru_cache(maxsize=8)
def cell_tree(domain: Domain, size: float) -> CellTree:
    corner, far = np.reshape(domain.bounds, (2, 2))
    widest = 2 ** (LEVELS - 1)
    columns, rows = ((far - corner) // (size * widest) + 1).astype(int) * widest
    xs, finest = corner[0] + size * np.arange(columns + 1), np.zeros((rows, columns))
    for row, south in enumerate(corner[1] + size * np.arange(rows)):
        strip = domain & shapely.box(xs[0], south, xs[-1], south + size)
        cells = shapely.box(xs[:-1], south, xs[1:], south + size)
        finest[row] = shapely.area(shapely.intersection(strip, cells)) / size**2
    areas = [np.maximum(finest, SLIVER)]
    for level in range(LEVELS - 1):
        areas.append(parents(areas[-1], level))
    return CellTree(corner, size, areas)


def field_shape(spec: Specification, domain: Domain) -> tuple[int, int]:
    """Count the rows and columns of the smooth field's nodes, which are standard normals."""
    width, height = np.ptp(np.reshape(domain.bounds, (2, 2)), axis=0)
    spacing = NODE_SPACING * cell_size(spec, domain)
    return int(height / spacing) + 2, int(width / spacing) + 2


def patch_suitability(
    spec: Specification, domain: Domain, nodes: Array, sd: float, points: Array
) -> Array:
    """Find the chance that the field leaves each point inhabited."""
    from scipy.ndimage import map_coordinates  # slow to import

    places = (points - domain.bounds[:2]) / (NODE_SPACING * cell_size(spec, domain))
    field = map_coordinates(nodes, places.T[::-1], order=1)
    if spec.priors.logistic_patches:
        return expit(1 + 4 * sd * field)
    return _inhabited(sd, field / FIELD_SD)


def _inhabited(sd: Array | float, scores: Array) -> Array:
    return np.exp(sd * np.minimum(scores - FULL, 0))


def field_moments(sd: Array) -> tuple[Array, Array]:
    """Find the mean and the squared CV of that chance, over the ground."""
    chances = _inhabited(sd[..., None], ndtri((np.arange(40) + 0.5) / 40))
    mean = chances.mean(axis=-1)
    return mean, chances.var(axis=-1) / mean**2
