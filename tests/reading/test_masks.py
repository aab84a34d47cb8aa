"""Maps as they are kept: flagged, tilted, in the traps' declared projection, or oddly named."""

import numpy as np
import pytest
import shapely

from strauss_scr import InputError, Survey, read_covariates, read_habitat
from strauss_scr.reading.maps.ground import Ground
from strauss_scr.reading.options import ReadOptions

SURVEY = Survey.from_arrays([[10, 10]], 1)
CELLS = np.indices((12, 9)).reshape(2, -1).T


def mask(points, **columns):
    rows = zip(*np.transpose(points), *columns.values(), strict=True)
    return "\n".join(",".join(map(str, row)) for row in [("x", "y", *columns), *rows])


@pytest.mark.parametrize("degrees", [0.01, 2, 45])
def test_a_tilted_grid_keeps_its_cells_and_their_values(save, degrees):
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    points = (20 * (CELLS - 2) @ [[c, s], [-s, c]]).round(2)
    path = save("mask.csv", mask(points, HABITAT=(CELLS[:, 0] < 8) * 1, slope=CELLS[:, 1]))
    habitat = read_habitat(path, SURVEY)
    assert habitat.area == pytest.approx(8 * 9 * 400, rel=1e-3)
    assert shapely.contains_xy(habitat, *points.T).tolist() == (CELLS[:, 0] < 8).tolist()
    slope = read_covariates([f"{path}:slope"], habitat)
    values = slope.mean + slope.sd * slope.at(points[:72])
    np.testing.assert_allclose(values[:, 0], CELLS[:72, 1], atol=1e-9)


def test_a_round_outline_is_not_taken_for_a_grid(save):
    circle = shapely.Point(10, 10).buffer(100)
    path = save("outline.csv", mask(shapely.get_coordinates(circle)))
    assert read_habitat(path, SURVEY).area == pytest.approx(circle.area)


def test_another_column_of_zeros_and_ones_gets_a_warning(save):
    ground = Ground(SURVEY, habitat=save("mask.csv", mask(20 * CELLS, land=CELLS[:, 0] % 2)))
    assert ground.domain(None).area == 108 * 400
    assert "even where land is 0" in ground.notes(ground.domain(None))[-1]


def test_polygons_may_be_flagged_too(save_map):
    shapes = [shapely.box(0, 0, 20, 20), shapely.box(20, 0, 50, 20)]
    assert read_habitat(save_map("land.gpkg", shapes, habitat=[1, 0]), SURVEY).area == 400


def test_a_mask_follows_its_traps_into_another_projection(read, save):
    corner = np.array([1_250_000, -4_720_000])  # Tasmania, where this projection is not to scale
    survey = read("s a 1 A\n", f"A {corner[0] + 300} {corner[1] + 300}\n", crs="EPSG:3577")
    path = save("mask.csv", mask(corner + 100 * CELLS))
    habitat = read_habitat(path, survey, None, ReadOptions(crs="EPSG:3577"))
    assert survey.crs == "EPSG:32755"
    assert habitat.area == pytest.approx(108e4, rel=2e-3)


def test_a_layer_is_chosen_by_name(save_map):
    save_map("map.gpkg", [shapely.box(0, 0, 20, 20)], layer="wood")
    path = save_map("map.gpkg", [shapely.box(0, 0, 30, 30)], layer="park")
    assert read_habitat(path, SURVEY, None, ReadOptions(layer="park")).area == 900
    for layer, expected in ((None, "Name one with --layer"), ("lake", "only wood, park")):
        with pytest.raises(InputError, match=expected):
            read_habitat(path, SURVEY, None, ReadOptions(layer=layer))


@pytest.mark.parametrize("name", ["land.shp", "land.gpkg", "land.geojson"])
def test_a_folder_may_have_an_exclamation_mark_in_its_name(save_map, tmp_path, name):
    (tmp_path / "plain").mkdir()
    save_map(f"plain/{name}", [shapely.box(0, 0, 20, 20)])
    folder = (tmp_path / "plain").rename(tmp_path / "maps! final")
    assert read_habitat(folder / name, SURVEY).area == 400


def test_a_raster_opens_there_too(tmp_path):
    rasterio = pytest.importorskip("rasterio")
    (path := tmp_path / "maps! final/height.tif").parent.mkdir()
    place = rasterio.Affine(10, 0, 0, 0, -10, 20)
    with rasterio.open(path, "w", "GTiff", 2, 2, 1, None, place, "float32") as raster:
        raster.write(np.array([[[1, 2], [3, 4]]], dtype="float32"))
    assert read_covariates([str(path)], shapely.box(0, 0, 20, 20)).mean == pytest.approx([2.5])
