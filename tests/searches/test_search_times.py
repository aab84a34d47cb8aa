"""Searches whose files give their times and shapes in other ways."""

import json
from pathlib import Path

import numpy as np
import pytest
import shapely

from strauss_scr import InputError, read_populations, read_survey
from strauss_scr.reading import limits
from strauss_scr.reading.surveys.assembly import read_design
from strauss_scr.survey import buffering
from strauss_scr.survey.searches import search_design

pytest.importorskip("pyogrio")
CASES = Path(__file__).parents[1] / "reading/cases"
MORNINGS, YEARS = CASES / "finds-in-utc/tracks.gpx", CASES / "undated-finds/tracks.gpx"
KML = """<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<Folder><name>first</name>
<Placemark><name>camp</name><Point><coordinates>15,60</coordinates></Point></Placemark>
<Placemark><name>T1</name><TimeStamp><when>2024-09-02T10:00:00Z</when></TimeStamp>
<LineString><coordinates>15,60,5 15.018,60,5</coordinates></LineString></Placemark></Folder>
<Folder><name>second</name>
<Placemark><name>T2</name><TimeSpan><begin>2024-09-03T10:00:00Z</begin></TimeSpan>
<LineString><coordinates>15,60.002 15.018,60.002</coordinates></LineString></Placemark></Folder>
</Document></kml>"""


def saved(folder, name, text):
    (folder / name).write_text(text)
    return folder / name


def test_kml_gives_the_lines_of_all_its_folders(tmp_path):
    rows = "animal,date,longitude,latitude\na,2024-09-02,15.002,60\na,2024-09-03,15.01,60.002\n"
    files = saved(tmp_path, "finds.csv", rows), saved(tmp_path, "lines.kml", KML)
    survey = read_survey(*files, detector="transect")
    assert survey.trap_names[:2] == ("T1", "T2")
    assert survey.effort[:2].round().tolist() == [[1004, 0], [0, 1004]]


@pytest.mark.parametrize("occasions", [None, 1, 3, 5])
def test_a_dated_track_counts_once_in_a_design(occasions):
    design = read_design(MORNINGS, occasions, detector="transect")
    assert design.effort.sum() == pytest.approx(14303, rel=0.005)
    assert design.n_occasions == (occasions or 5)


def test_occasions_that_the_dates_do_not_allow_are_refused():
    with pytest.raises(InputError, match="searched on 3 days"):
        read_design(MORNINGS, 8, detector="transect")


def test_each_year_has_its_own_tracks(tmp_path):
    text = (CASES / "undated-finds/finds.csv").read_text().replace("session", "year")
    surveys = read_populations(
        saved(tmp_path, "finds.csv", text), YEARS, detector="transect", by="year"
    )
    assert [round(survey.effort.sum()) for survey in surveys.values()] == [1004, 1004]


def test_sessions_that_name_no_time_get_a_warning(tmp_path):
    text = (CASES / "undated-finds/finds.csv").read_text().replace("2024", "A").replace("2025", "B")
    survey = read_survey(saved(tmp_path, "finds.csv", text), YEARS, detector="transect", open=True)
    assert any(note.startswith("Warning: every session is given all") for note in survey.notes)


def lines_with(folder, **attributes):
    features = [
        {
            "type": "Feature",
            "properties": {name: values[k] for name, values in attributes.items()},
            "geometry": {"type": "LineString", "coordinates": [[1000, 1000], [1200 + k, 1000]]},
        }
        for k in range(2)
    ]
    collection = {"type": "FeatureCollection", "features": features}
    return saved(folder, "lines.geojson", json.dumps(collection))


def test_the_grounds_dates_follow_the_order_that_is_given(tmp_path):
    rows = "animal,session,x,y\na,2024-03,1050,1000\na,2024-04,1060,1000\n"
    files = saved(tmp_path, "finds.csv", rows), lines_with(tmp_path, date=["3/4/2024", "4/3/2024"])
    options = {"detector": "transect", "by": "session"}
    for order, lengths in {"mdy": [200, 201], "dmy": [201, 200]}.items():
        surveys = read_populations(*files, date_order=order, **options)
        assert [round(survey.effort.sum()) for survey in surveys.values()] == lengths
    with pytest.raises(InputError, match="--date-order"):
        read_populations(*files, **options)


def test_an_attribute_named_times_is_kept_unless_it_holds_times(tmp_path):
    design = read_design(lines_with(tmp_path, times=[2, 5]), 1, detector="transect")
    assert design.trap_covariates["times"].tolist() == [2, 5]


def test_routes_have_the_limit_of_tracks(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAP_POINTS", 2)
    points = "".join(f'<rtept lat="60" lon="15.0{k}"/>' for k in range(3))
    route = saved(tmp_path, "route.gpx", f'<gpx version="1.1"><rte>{points}</rte></gpx>')
    with pytest.raises(InputError, match="limit of 2 points"):
        read_design(route, 1, detector="transect")


def test_tangled_lines_are_buffered_as_if_whole(monkeypatch):
    monkeypatch.setattr(buffering, "PIECES_AT_ONCE", 8)
    turns = np.random.default_rng(1).normal(0, 0.6, 500).cumsum()
    line = shapely.LineString((6 * np.exp(1j * turns)).cumsum().view(float).reshape(-1, 2))
    ours, whole = search_design([line]).buffer(40), line.buffer(40)
    assert (ours ^ whole).area < 0.005 * whole.area
