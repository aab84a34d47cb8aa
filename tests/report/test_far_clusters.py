"""Small clusters of traps that lie far apart."""

import numpy as np
import pytest
import shapely

from strauss_scr.summaries.surface import density_surface

CORNERS = np.array([[0, 0], [90_000, 4_000], [41_000, 70_000]])


def test_each_cluster_is_mapped_and_the_raster_holds_every_animal():
    rng = np.random.default_rng(1)
    domain = shapely.union_all(shapely.box(*CORNERS.T, *(CORNERS + 50).T))
    homes = np.repeat(CORNERS, [10, 20, 30], axis=0)
    surface = density_surface(
        [homes + rng.uniform(0, 50, homes.shape) for _ in range(200)], domain, total=60
    )
    assert surface.density[surface.counted].sum() * surface.cell**2 / 1e4 == pytest.approx(60)
    densities = [np.nanmean(own.density) for _, own in surface.clusters]
    assert densities == pytest.approx([40, 120, 80], rel=0.02)
