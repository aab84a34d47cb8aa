"""Covariates from each kind of source."""

from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely

from strauss_scr import InputError, read_covariates
from strauss_scr.reading.maps.covariate_specs import covariate_files, parse_spec
from strauss_scr.reading.options import ReadOptions

WEST, SOUTH = 500_000, 6_100_000
UTM = "EPSG:32630"
HEIGHTS = np.arange(40.0).reshape(4, 10) ** 1.5  # 10 m cells, from the north-west


def box(west, south, east, north):
    return shapely.box(WEST + west, SOUTH + south, WEST + east, SOUTH + north)


DOMAIN = box(0, 0, 100, 40)


def original(covariates, *points):
    return covariates.mean + covariates.sd * covariates.at(np.add(points, (WEST, SOUTH)))


@pytest.fixture
def save_raster(tmp_path):
    rasterio = pytest.importorskip("rasterio")

    def write(name, *bands, corner=(WEST, SOUTH + 40), cell=10, crs=UTM):
        values = np.array(bands)
        count, height, width = values.shape
        affine = rasterio.Affine(cell, 0, corner[0], 0, -cell, corner[1])
        shape = width, height, count
        with rasterio.open(tmp_path / name, "w", "GTiff", *shape, crs, affine, "float64", -1) as f:
            f.write(values)
        return str(tmp_path / name)

    return write


def mask_text(keep=lambda x, y: True):
    cells = [(x, y) for y in range(5, 40, 10) for x in range(5, 100, 10) if keep(x, y)]
    rows = [f"{WEST + x} {SOUTH + y} {x * y} {'wet' if x < 30 else 'dry'}" for x, y in cells]
    return "\n".join(["x y slope soil", *rows])


def test_a_raster_keeps_its_cells_and_is_standardised_by_area(save_raster):
    covariates = read_covariates([save_raster("height.tif", HEIGHTS)], box(0, 0, 92.5, 40))
    weights = np.broadcast_to([1] * 9 + [0.25], HEIGHTS.shape)
    mean = np.average(HEIGHTS, weights=weights)
    assert (covariates.names, covariates.cell) == (("height",), (10, 10))
    assert covariates.mean == pytest.approx(mean)
    assert covariates.sd**2 == pytest.approx(np.average((HEIGHTS - mean) ** 2, weights=weights))
    assert covariates.values[::-1, :, 0] * covariates.sd + mean == pytest.approx(HEIGHTS)


def test_bands_are_all_taken_or_picked_or_read_as_codes(save_raster):
    path = save_raster("land.tif", HEIGHTS, np.arange(40).reshape(4, 10) % 3 * 10)
    assert read_covariates([path], DOMAIN).names == ("land_1", "land_2")
    assert read_covariates([f"{path}:2:categories"], DOMAIN).names == ("land_2=10", "land_2=20")


def test_a_raster_in_degrees_is_read_through_the_projection(save_raster):
    lon, lat = pyproj.Transformer.from_crs(UTM, 4326, always_xy=True).transform(WEST + 30, SOUTH)
    path = save_raster("east.tif", [[0, 1]], corner=(lon - 0.01, lat + 0.005), cell=0.01, crs=4326)
    covariates = read_covariates([path], DOMAIN, UTM)
    assert original(covariates, (29, 20), (31, 20))[:, 0] == pytest.approx([0, 1])
    with pytest.raises(InputError, match="--crs"):
        read_covariates([path], DOMAIN)


@pytest.mark.parametrize("gap", [-1, np.nan, -9999])
def test_a_missing_value_is_refused_only_inside_the_domain(save_raster, gap):
    heights = HEIGHTS.copy()
    heights[0, 9] = gap
    path = save_raster("height.tif", heights)
    with pytest.raises(InputError, match=rf"2.5% of the domain, as at {WEST + 95} {SOUTH + 35}"):
        read_covariates([path], DOMAIN)
    assert np.isfinite(read_covariates([path], DOMAIN - box(90, 30, 100, 40)).values).all()


def test_a_raster_must_reach_across_the_domain(save_raster):
    path = save_raster("height.tif", HEIGHTS)
    for domain, message in [(box(0, 0, 125, 40), "is missing"), (box(500, 0, 600, 40), "no value")]:
        with pytest.raises(InputError, match=message):
            read_covariates([path], domain)


def test_a_masks_columns_are_numbers_or_categories(save):
    path = save("mask.txt", mask_text())
    covariates = read_covariates([str(path)], DOMAIN)
    assert (covariates.names, covariates.cell) == (("slope", "soil=wet"), (10, 10))
    assert original(covariates, (21, 39), (99, 1)) == pytest.approx(np.array([[875, 1], [475, 0]]))
    assert read_covariates([f"{path}:Soil"], DOMAIN).mean == pytest.approx([0.3])
    with pytest.raises(InputError, match=r"'2S' \(line 2\)"):
        read_covariates([str(save("typo.txt", mask_text().replace(" 25 ", " 2S ")))], DOMAIN)


def test_a_category_spelt_two_ways_is_refused(save):
    with pytest.raises(InputError, match="'Wet' and 'wet'"):
        read_covariates([str(save("mask.txt", mask_text().replace("wet", "Wet", 1)))], DOMAIN)


def test_a_mask_is_read_in_the_surveys_encoding(save):
    path = save("mask.txt", mask_text().replace("wet", "топь").encode("cp1251"))
    options = ReadOptions(encoding="cp1251")
    assert read_covariates([f"{path}:soil"], DOMAIN, options=options).names == ("soil=топь",)


@pytest.mark.parametrize("others", [[], ["y"]])
def test_cells_that_a_mask_leaves_out_at_the_edge_take_a_neighbours_value(save, others):
    disc = shapely.Point(WEST + 40, SOUTH + 20).buffer(19)
    path = save("mask.txt", mask_text(lambda x, y: np.hypot(x - 40, y - 20) < 19))
    covariates = read_covariates([f"{path}:soil", *others], disc)
    assert original(covariates, (22, 21), (51, 31))[:, 0] == pytest.approx([1, 0])


def test_polygons_give_their_one_attribute_or_the_named_one(save_map):
    shapes = [box(0, 0, 25, 40), box(25, 0, 50, 40), box(50, 0, 100, 40), box(100, 0, 200, 40)]
    cover = np.array(["oak", "ash", "yew", "alder"], dtype=object)
    path = save_map("wood.shp", shapes, UTM, id=[1, 2, 3, 4], cover=cover)
    covariates = read_covariates([str(path)], DOMAIN, UTM)
    assert covariates.names == ("cover=oak", "cover=yew")
    assert covariates.mean == pytest.approx([0.25, 0.5])
    path = save_map("two.gpkg", shapes, cover=cover, age=[10.0, 20, 40, np.nan])
    assert read_covariates([f"{path}:age"], DOMAIN).mean == pytest.approx([27.5])
    for spec, domain, message in [
        (path, DOMAIN, r"several attributes that vary \(cover, age\)"),
        (f"{path}:size", DOMAIN, "has no 'size'"),
        (f"{path}:age", box(0, 0, 110, 40), "age is missing in 9"),
        (f"{path}:cover", box(0, 0, 20, 40), r"constant \(oak\)"),
    ]:
        with pytest.raises(InputError, match=message):
            read_covariates([str(spec)], domain)


def test_overlapping_polygons_are_refused(save_map):
    path = save_map("wood.gpkg", [box(0, 0, 60, 40), box(50, 0, 100, 40)], age=[1, 2])
    with pytest.raises(InputError, match="overlap"):
        read_covariates([str(path)], DOMAIN)


def test_terms_have_the_moments_of_the_domain():
    covariates = read_covariates(["x", "Y", "x2", "x * y"], DOMAIN)
    assert covariates.names == ("x", "y", "x^2", "x*y")
    # The midpoint rule errs by about the square of the cell's 0.4 m.
    assert covariates.mean == pytest.approx([0, 0, 100**2 / 12, 0], abs=0.16)
    assert covariates.sd[:2] ** 2 == pytest.approx([100**2 / 12, 40**2 / 12], abs=0.16)


def test_collinear_or_repeated_covariates_are_refused(save_raster):
    first, second = save_raster("m.tif", HEIGHTS), save_raster("ft.tif", HEIGHTS / 0.3048 + 5)
    with pytest.raises(InputError, match="m, ft are collinear"):
        read_covariates([first, "x", second], DOMAIN)
    with pytest.raises(InputError, match="Two covariates are called x"):
        read_covariates(["x", "x"], DOMAIN)


def test_specs_and_their_files(save):
    shp, dbf = save("wood.shp", ""), save("wood.dbf", "")
    specs = ["x^2", f"{shp}:cover", f"{shp}:age:categories", "dem.tif"]
    assert covariate_files(specs) == [shp, dbf, Path("dem.tif")]
    assert parse_spec(r"C:\maps.old\dem.tif:2") == (Path(r"C:\maps.old\dem.tif"), "2", False)
    assert parse_spec("mask.txt:d.to.road") == (Path("mask.txt"), "d.to.road", False)
    with pytest.raises(InputError, match="give a file"):
        parse_spec("elevation")
