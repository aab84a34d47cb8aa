"""Whatever the coordinates, distances come out in metres on the ground."""

import numpy as np
import pyproj
import pytest

CAPTURE = "s a 1 A\n"


def layout(points, header=""):
    return header + "".join(
        f"{n} {x:.9f} {y:.9f}\n" for n, (x, y) in zip("AB", points, strict=True)
    )


def assert_true_distance(survey, lonlat):
    on_the_ground = pyproj.Geod(ellps="WGS84").inv(*lonlat[0], *lonlat[1])[2]
    # UTM's scale is within a thousandth of true.
    assert np.hypot(*np.diff(survey.traps, axis=0)[0]) == pytest.approx(on_the_ground, rel=1e-3)


@pytest.mark.parametrize(
    ("lonlat", "crs"),
    [
        ([(-2.51, 55.21), (-2.5, 55.22)], "EPSG:32630"),
        ([(174.97, -41.35), (174.98, -41.36)], "EPSG:32760"),
        ([(179.99, -16.8), (-179.98, -16.8)], "EPSG:32701"),
        ([(10, 85), (30, 85.2)], "+proj=laea"),
    ],
)
def test_longitude_and_latitude_are_projected_saying_how(read, lonlat, crs):
    survey = read(CAPTURE, layout(lonlat, "trap Longitude Latitude\n"))
    assert_true_distance(survey, lonlat)
    assert survey.crs.startswith(crs)
    assert "projected from longitude and latitude" in " ".join(survey.notes)


@pytest.mark.parametrize("traps", ["A -2.51 55.21\n", "trap,x,y\nA,-2.51,55.21\nB,-2.52,55.21\n"])
def test_unnamed_degrees_must_be_declared(read, refusal, traps):
    assert "--crs lonlat" in refusal(CAPTURE, traps)
    assert read(CAPTURE, traps, crs="lonlat").crs == "EPSG:32630"
    assert read(CAPTURE, traps, crs="metres").traps[0].tolist() == [-2.51, 55.21]


def test_a_small_grid_in_metres_is_not_taken_for_degrees(read):
    assert read(CAPTURE, "A 0 0\nB 7.5 0\nC 7.5 7.5\n").crs is None


def test_kilometres_are_suspected_and_can_be_declared(read):
    traps = "A 412.5 6120\nB 413.5 6120\n"
    assert "--crs km" in read(CAPTURE, traps).notes[-1]
    assert read(CAPTURE, traps, crs="km").traps[:, 0].tolist() == [412_500, 413_500]


@pytest.mark.parametrize(
    ("crs", "kept"), [("EPSG:32618", True), ("EPSG:3857", False), ("EPSG:2263", False)]
)
def test_a_declared_system_is_kept_unless_it_distorts_or_is_in_feet(read, crs, kept):
    lonlat = [(-73.97, 40.78), (-73.96, 40.79)]
    forward = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
    survey = read(CAPTURE, layout([forward(*point) for point in lonlat]), crs=crs)
    assert_true_distance(survey, lonlat)
    assert (survey.crs == crs) == kept


def test_captures_may_give_their_traps_degrees(read):
    traps = "trap,lat,lon\nA,55.21,-2.51\nB,55.2101,-2.51\n"
    assert read("id,occ,lon,lat\na,1,-2.51,55.2101\n", traps).captures.tolist() == [[0, 0, 1]]


def test_a_declaration_that_cannot_be_right_is_refused(refusal):
    assert "no known coordinate system" in refusal(CAPTURE, crs="EPSG:0")
    assert "do not fit" in refusal(CAPTURE, "A 2674950 5982570", crs="lonlat")
