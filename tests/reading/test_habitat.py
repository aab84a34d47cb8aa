"""Habitat maps as domains."""

import json
import sys
from dataclasses import replace

import numpy as np
import pyproj
import pytest
import shapely

from strauss_scr import InputError, Survey, read_habitat
from strauss_scr.reading.maps.habitat import habitat_notes, whole_habitat
from strauss_scr.reading.messages import Messages
from strauss_scr.reading.options import ReadOptions

CORNER = np.array([500_000, 6_100_000])
UTM = "EPSG:32630"
LOCAL = Survey.from_arrays([[10, 10], [80, 10]], 1)
MAPPED = replace(LOCAL, traps=LOCAL.traps + CORNER, crs=UTM)
L_SHAPE = shapely.Polygon([(0, 0), (100, 0), (100, 50), (50, 50), (50, 100), (0, 100)])
PATCHES = [L_SHAPE - shapely.box(20, 20, 30, 30), shapely.box(200, 0, 220, 20)]
GROUND = shapely.union_all(PATCHES)


def on_map(shapes, crs=UTM):
    forward = pyproj.Transformer.from_crs(UTM, crs, always_xy=True).transform
    return shapely.transform(shapes, lambda xy: np.column_stack(forward(*(xy + CORNER).T)))


def lines(points, before=""):
    return "".join(f"{before}{x} {y}\n" for x, y in points)


def assert_same(found, expected, width=1e-6):
    assert found.is_valid
    assert (found ^ expected).area < width * expected.length


@pytest.mark.parametrize("name", ["map.shp", "map.gpkg", "map.geojson"])
@pytest.mark.parametrize("crs", [UTM, "EPSG:4326", "EPSG:3857"])
def test_holes_and_patches_survive_any_format_and_projection(save_map, name, crs):
    domain = read_habitat(save_map(name, on_map(PATCHES, crs), crs), MAPPED)
    assert_same(domain, on_map(GROUND), width=0.001)


@pytest.mark.parametrize("name", ["map.shp", "map.gpkg", "map.geojson"])
def test_a_map_without_a_projection_is_in_the_traps_metres(save_map, name):
    assert_same(read_habitat(save_map(name, PATCHES), LOCAL), GROUND)
    assert_same(read_habitat(save_map(f"far-{name}", on_map(PATCHES)), MAPPED), on_map(GROUND))


def test_a_map_is_cut_to_the_buffer(save_map):
    assert_same(read_habitat(save_map("map.shp", PATCHES), LOCAL, 30), GROUND & LOCAL.buffer(30))


@pytest.mark.parametrize(
    ("crs", "message"),
    [("EPSG:4326", "Declare it, as in --crs"), ("EPSG:3857", "misses the traps")],
)
def test_another_projection_is_refused_if_the_traps_is_unknown(save_map, crs, message):
    with pytest.raises(InputError, match=message):
        read_habitat(save_map("map.shp", on_map(PATCHES, crs), crs), replace(MAPPED, crs=None))


def test_traps_off_the_map_are_noted():
    assert habitat_notes(LOCAL, L_SHAPE) == []
    assert "1 of 2 traps lie outside" in habitat_notes(LOCAL, shapely.box(0, 0, 50, 50))[0]


def test_a_spike_is_mended_but_a_bow_tie_is_refused(save_map):
    spike = shapely.Polygon([(0, 0), (100, 0), (150, 0), (100, 0), (100, 50), (0, 50)])
    assert_same(read_habitat(save_map("spike.gpkg", [spike]), LOCAL), shapely.box(0, 0, 100, 50))
    bow_tie = shapely.Polygon([(0, 0), (100, 100), (100, 0), (0, 100)])
    with pytest.raises(InputError, match=r"feature 1.*Self-intersection\[50 50\]"):
        read_habitat(save_map("bow.gpkg", [bow_tie]), LOCAL)


def test_maps_that_cannot_be_used(save, save_map, monkeypatch):
    save_map("two.gpkg", PATCHES, layer="wood")
    for path, message in [
        (save_map("two.gpkg", PATCHES, layer="lake"), r"several layers.*wood, lake"),
        (save_map("line.shp", [L_SHAPE.boundary]), "no polygons, only LineString"),
        (save_map("lost.gpkg", [L_SHAPE, None]), "feature 2: the shape is missing"),
        (save("hole.geojson", shapely.to_geojson(PATCHES[0]).replace("30.0", '"30"')), "numbers"),
        (save("alone.shp", b"\x00\x00'\n"), "cannot be read as a map"),
        (save("crossed.txt", "0 0\n100 100\n100 0\n0 100\n"), "in order round the outline"),
        (save("typo.txt", "0 0\n100 O\n100 100\n"), "line 2: y 'O' is not a number"),
        (save("far.txt", "500 0\n600 0\n600 100\n"), "misses the traps.*x 500 to 600"),
    ]:
        with pytest.raises(InputError, match=message):
            read_habitat(path, LOCAL)
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(InputError, match=r"strauss-scr\[maps\]"):
        read_habitat(save("any.geojson", "{}"), LOCAL)


def test_a_feature_that_gdal_would_skip_is_refused(save_map):
    path = save_map("map.geojson", PATCHES)
    path.write_text(path.read_text().replace('"Feature"', '"feature"', 1))
    with pytest.raises(InputError, match="some features cannot be read"):
        read_habitat(path, LOCAL)


@pytest.mark.parametrize("outline", [L_SHAPE, L_SHAPE.segmentize(10), shapely.box(0, 0, 90, 90)])
def test_vertices_on_a_grid_are_still_an_outline(save, outline):
    points = outline.exterior.coords
    for text in (lines(points), "x y\n" + lines(points[:-1])):
        assert_same(read_habitat(save("outline.txt", text), LOCAL), outline)


def test_rings_end_by_closing_or_by_label(save):
    rings = [ring.coords for ring in shapely.get_rings(PATCHES)]
    closed = "".join(map(lines, rings))
    labelled = "part x y\n" + "".join(lines(r[:-1], f"{i} ") for i, r in enumerate(rings))
    for text in (closed, labelled):
        assert_same(read_habitat(save("rings.txt", text), LOCAL), GROUND)


def test_vertices_in_degrees_are_projected(save):
    text = "lon lat\n" + lines(on_map(L_SHAPE, "EPSG:4326").exterior.coords)
    assert_same(read_habitat(save("outline.txt", text), MAPPED), on_map(L_SHAPE), width=0.001)


@pytest.mark.parametrize("spacing", [10, 10 / 3])
def test_a_mask_covers_its_cells_in_any_order_and_rounded(save, spacing):
    centres = (np.indices((70, 40)).reshape(2, -1).T + 0.5) * spacing
    centres = centres[shapely.contains_xy(GROUND, *centres.T)].round(2)
    for points in (centres, np.random.default_rng(1).permutation(centres)):
        assert_same(read_habitat(save("mask.txt", lines(points)), LOCAL), GROUND, width=0.01)


def test_a_feature_with_no_shape_is_named(save):
    pytest.importorskip("pyogrio")
    shapes, messages = [None, L_SHAPE.__geo_interface__], Messages()
    features = [{"type": "Feature", "properties": {}, "geometry": shape} for shape in shapes]
    path = save("map.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    assert_same(whole_habitat(path, LOCAL, None, messages), L_SHAPE)
    assert "feature 1 has no shape" in messages.notes[0]


def test_a_layer_that_is_not_there_gets_a_warning(save_map):
    path, messages = save_map("map.gpkg", [L_SHAPE], layer="forest"), Messages()
    whole_habitat(path, LOCAL, ReadOptions(layer="scrub"), messages)
    assert "no layer 'scrub', so 'forest' is used" in messages.notes[0]
