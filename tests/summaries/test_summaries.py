from types import SimpleNamespace

import numpy as np
import pytest
import shapely
import xarray as xr

from strauss_scr.model.formulas.design import NO_FORMULAS
from strauss_scr.strauss.process import simulate_centres
from strauss_scr.summaries.averaging import population_estimates
from strauss_scr.summaries.pair_correlation import pair_correlation, shuffle_patterns
from strauss_scr.summaries.surface import Scattered, density_surface

EAST, NORTH = 2_674_000, 5_982_000
HOLED = shapely.box(EAST, NORTH, EAST + 200, NORTH + 100) - shapely.box(
    EAST + 20, NORTH + 50, EAST + 80, NORTH + 90
)


def patterns(count, a=0.0, n=100):
    return [simulate_centres(HOLED, n=n, a=a, b=8, seed=seed) for seed in range(count)]


def test_the_average_weighs_models_by_the_bayes_factor_and_not_by_their_draws():
    def constant(n, draws):
        values = ("draw", np.full(draws, n))
        posterior = xr.Dataset({"n": values, "density": values})
        return SimpleNamespace(posterior=posterior, parts={}, design=NO_FORMULAS)

    fits = {"strauss": constant(120, 10), "independence": constant(100, 500)}
    row = population_estimates(fits, 3.0).set_index(["model", "parameter"]).loc["averaged", "n"]
    assert row.tolist() == pytest.approx([115, 20 * np.sqrt(3 / 16), 100, 120, 120])
    assert "averaged" not in set(population_estimates(fits, None).model)


def test_pair_correlation_is_one_without_avoidance_and_zero_within_a_hard_core():
    hard, free = patterns(100, a=30), patterns(100, n=60)
    table = pair_correlation({"hard": hard, "free": free}, shuffle_patterns(hard, seed=1), reach=48)
    means = table.pivot(index="distance", columns="centres", values="mean")
    assert (means.hard[means.index < 8] == 0).all()
    # The first ring holds 5 pairs a pattern, so its mean over 100 has an error of 5%.
    assert np.allclose(means.free, 1, atol=0.2)


def test_even_centres_give_an_even_surface_up_to_edges_and_holes():
    surface = density_surface(patterns(1000), HOLED)
    # A cell at a corner averages some 280 points: an error of 6%.
    assert np.nanmax(abs(surface.density / (100 / HOLED.area * 10_000) - 1)) < 0.25
    row, column = (np.array([70, 50]) // surface.cell).astype(int)
    assert np.isnan(surface.density[row, column])


def test_the_saved_surface_has_north_at_the_top(tmp_path):
    rasterio = pytest.importorskip("rasterio")
    crowd = np.tile([EAST + 150.0, NORTH + 70.0], (400, 1))
    density_surface([crowd], HOLED).save(tmp_path / "density.asc", crs=None)
    with rasterio.open(tmp_path / "density.asc") as raster:
        values = raster.read(1)
        peak = raster.xy(*np.unravel_index(values.argmax(), values.shape))
        assert np.allclose(peak, crowd[0], rtol=0, atol=raster.res[0] / 2)
        assert values[raster.index(EAST + 50, NORTH + 70)] == raster.nodata


def test_billions_of_predicted_animals_are_mapped_by_their_weights():
    crowd, places = patterns(2)
    beyond = Scattered(places, np.full(len(places), 1e10 / len(places)))
    surface = density_surface([crowd], HOLED, beyond)
    assert np.nanmean(surface.density) * HOLED.area / 1e4 == pytest.approx(1e10, rel=0.1)
