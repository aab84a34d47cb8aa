"""The files of a search, in each form that is read."""

import json

import numpy as np
import pytest
import shapely

import strauss_scr as scr
from reading.r_files import R, frame, rds
from strauss_scr.survey.searches import passes

NORTH = 1 / 111_230  # degrees in a metre, at this latitude


@pytest.fixture
def read(tmp_path):
    def from_texts(finds, ground, name="ground.txt", **options):
        (tmp_path / "finds.csv").write_text(finds)
        (tmp_path / name).write_text(ground)
        return scr.read_survey(tmp_path / "finds.csv", tmp_path / name, **options)

    return from_texts


def places(survey):
    return survey.traps[survey.captures[:, 2]]


def gpx(*segments, east=9.0):
    """Each segment lists metres north and times."""
    points = (
        "".join(
            f'<trkpt lat="{50 + y * NORTH:.8f}" lon="{east}"><time>2023-05-{t}Z</time></trkpt>'
            for y, t in segment
        )
        for segment in segments
    )
    body = "".join(f"<trkseg>{own}</trkseg>" for own in points)
    return f'<?xml version="1.0"?><gpx version="1.1" creator="t"><trk>{body}</trk></gpx>'


def walk(start, stop, day="01", hour=10):
    steps = np.linspace(start, stop, abs(stop - start) // 20 + 1)
    return [(y, f"{day}T{hour:02}:{i // 3:02}:{i % 3 * 20:02}") for i, y in enumerate(steps)]


def find(y, date="2023-05-01", east=9.0):
    return f"animal,date,longitude,latitude\nw,{date},{east},{50 + y * NORTH}\n"


@pytest.mark.parametrize("closing", ["", "p 0 0\n"])
def test_secrs_polygon_closed_or_not(read, closing):
    ground = "p 0 0\np 0 100\np 100 100\np 100 0\n" + closing
    survey = read("s a 1 10 20\ns a 1 30 40\ns b 2 50 60\n", ground, detector="polygon")
    assert (survey.detector, survey.occasions) == ("area", (2,))
    assert survey.effort.sum() == pytest.approx(2 * 100**2)
    assert places(survey).tolist() == [[10, 20], [30, 40], [50, 60]]


def test_a_near_find_is_moved_and_a_far_one_refused(read):
    line = "transect,x,y\nt,0,0\nt,500,0\n"
    survey = read("animal,x,y\na,100,12\n", line, detector="transect")
    assert places(survey).tolist() == [[100, 0]]
    assert any("12.0 m at most" in note for note in survey.notes)
    with pytest.raises(scr.InputError, match=r"line 3: this find is 80 m from.*--snap"):
        read("animal,x,y\na,100,12\na,200,80\n", line, detector="transect")
    assert read("animal,x,y\na,200,80\n", line, detector="transect", snap=90).n_captures == 1


def test_once_refuses_a_second_find_and_traps(read):
    with pytest.raises(scr.InputError, match=r"line 3.*already found"):
        read("animal,x,y\na,1,0\na,9,0\n", "t 0 0\nt 50 0\n", detector="transect", once=True)
    with pytest.raises(scr.InputError, match="is for a search"):
        read("animal,occasion,trap\na,1,t\n", "t 0 0\n", once=True)


def test_a_track_counts_twice_where_walked_twice_and_not_in_gaps_or_pauses(read):
    pytest.importorskip("pyogrio")
    rng = np.random.default_rng(1)
    pause = [(400 + rng.uniform(-4, 4), f"01T10:{7 + i // 6:02}:{i % 6}0") for i in range(120)]
    there_and_back = walk(0, 400, "03") + walk(380, 0, "03", 11)
    ground = gpx(walk(0, 400) + pause + walk(1000, 1200, hour=14), walk(2000, 2100), there_and_back)
    survey = read(find(100), ground, "walks.gpx", detector="transect")
    assert survey.effort.sum(axis=0) == pytest.approx([700, 0, 780], rel=0.01, abs=1e-6)
    assert any("not searched: 2 gaps, 120 standing points." in note for note in survey.notes)
    for off in (find(700), find(100, "2023-05-02"), find(1100, "2023-05-03")):
        with pytest.raises(scr.InputError, match="line 2"):
            read(off, ground, "walks.gpx", detector="transect")


@pytest.mark.parametrize("date", ["2023-04-20", "2023-04-30", "2023-05-02"])
def test_a_find_from_before_or_after_the_search_is_refused(read, date):
    pytest.importorskip("pyogrio")
    with pytest.raises(scr.InputError, match=f"line 2: no ground was searched on {date}"):
        read(find(100, date), gpx(walk(0, 400)), "walks.gpx", detector="transect")


def test_a_bad_fix_adds_no_length(read):
    pytest.importorskip("pyogrio")
    track = walk(0, 400)
    track[7] = 4000, track[7][1]
    survey = read(find(100), gpx(track), "walks.gpx", detector="transect")
    assert survey.effort.sum() == pytest.approx(400, rel=0.01)
    assert any("1 stray point" in note for note in survey.notes)


def test_a_drive_and_a_copied_track_get_warnings(read):
    pytest.importorskip("pyogrio")

    def warnings(ground):
        notes = read(find(100), ground, "walks.gpx", detector="transect").notes
        return " ".join(note for note in notes if note.startswith("Warning"))

    plain = gpx(walk(0, 400))
    drive = [(400 + 400 * i, f"01T10:{7 + i // 3:02}:{i % 3 * 20:02}") for i in range(6)]
    track = plain[plain.index("<trk>") : plain.index("</gpx>")]
    assert not warnings(plain)
    assert "2.0 km of the tracks were covered far faster" in warnings(gpx(walk(0, 400) + drive))
    assert "'walks 2' of" in warnings(plain.replace(track, 2 * track))


def test_a_tracks_day_is_the_local_one(read):
    pytest.importorskip("pyogrio")
    ground = gpx(walk(0, 400, hour=22), east=150)
    survey = read(find(100, "2023-05-02", east=150), ground, "walks.gpx", detector="transect")
    assert list(survey.occasion_covariates["date"]) == ["2023-05-02"]


@pytest.mark.parametrize("suffix", [".geojson", ".gpkg", ".shp"])
def test_plots_from_a_map_keep_their_holes_occasions_and_columns(tmp_path, suffix):
    pyogrio = pytest.importorskip("pyogrio")
    x, y = 500_000, 5_500_000
    plots = [shapely.box(x, y, x + 100, y + 100) - shapely.box(x + 10, y + 10, x + 20, y + 20)]
    plots.append(shapely.box(x + 200, y, x + 300, y + 50))
    columns = [np.array([1, 2]), np.array(["ann", "bo"], object)]
    path, fields = tmp_path / f"plots{suffix}", ["occasion", "observer"]
    pyogrio.raw.write(
        path, shapely.to_wkb(plots), columns, fields, geometry_type="Polygon", crs="EPSG:32632"
    )
    (tmp_path / "f.csv").write_text(
        f"animal,occasion,x,y\na,1,{x + 50},{y + 5}\na,2,{x + 250},{y + 5}\n"
    )
    survey = scr.read_survey(tmp_path / "f.csv", path, detector="area")
    assert survey.effort[:2] == pytest.approx(np.diag([9900, 5000]))
    assert list(survey.trap_covariates["observer"][:2]) == ["ann", "bo"]


def test_finds_may_be_points_in_a_map(tmp_path):
    pytest.importorskip("pyogrio")

    def save(name, kind, coordinates, **properties):
        shape = {"type": kind, "coordinates": coordinates}
        feature = {"type": "Feature", "geometry": shape, "properties": properties}
        (tmp_path / name).write_text(
            json.dumps({"type": "FeatureCollection", "features": [feature]})
        )
        return tmp_path / name

    finds = save("finds.geojson", "Point", [9, 50.001], animal="a")
    survey = scr.read_survey(
        finds, save("line.geojson", "LineString", [[9, 50], [9, 50.01]]), detector="transect"
    )
    assert survey.effort.sum() == pytest.approx(0.01 / NORTH, rel=0.002)


def test_a_capthist_of_polygons(tmp_path):
    corners = {"x": [0.0, 0.0, 90.0, 90.0], "y": [0.0, 90.0, 90.0, 0.0]}
    plot = R([1] * 4, levels=["p"], class_=["factor"])
    history = R(
        [2, 0, 1, 1],
        dim=[2, 2, 1],
        class_=["capthist"],
        traps=frame(corners, ["traps"], detector=["polygon"], polyID=plot),
        detectedXY=frame({"x": [1.0, 2.0, 3.0, 4.0], "y": [5.0] * 4}),
    )
    (tmp_path / "h.rds").write_bytes(rds(history))
    survey = scr.read_survey(tmp_path / "h.rds")
    assert np.column_stack([survey.captures[:, :2], places(survey)[:, 0]]).tolist() == [
        [0, 0, 1], [0, 0, 2], [0, 1, 3], [1, 1, 4],
    ]  # fmt: skip


@pytest.mark.parametrize("occasions", [3, (2, 1)])
def test_a_search_that_is_written_reads_back_the_same(tmp_path, occasions):
    plots = [shapely.box(0, 0, 90, 90) - shapely.box(9, 9, 20, 20), shapely.box(100, 0, 150, 40)]
    design = scr.search_design(plots, occasions, effort=[[1, 0, 2], [0, 1, 1]])
    survey = scr.simulate_survey(design, design.buffer(30), scr.Parameters(40, 9, 1), seed=1).survey
    again = scr.read_survey(*scr.write_survey(survey, tmp_path), detector="area")
    assert again.effort.sum(axis=0) == pytest.approx(survey.effort.sum(axis=0))
    assert places(again) == pytest.approx(places(survey))
    assert again.occasions == survey.occasions
    assert passes(again).max() == 2


def test_finds_without_a_place_are_refused_for_that(read):
    with pytest.raises(scr.InputError, match="no column is headed 'y'"):
        read("animal,occasion,x\na,1,5\n", "t 0 0\nt 50 0\n", detector="transect")
