"""Searches whose files give their times and shapes in other ways."""

from pathlib import Path

import numpy as np
import pytest
import shapely

from strauss_scr import InputError, read_populations, read_survey
from strauss_scr.reading.surveys.assembly import read_design
from strauss_scr.survey import trapping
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


def test_tangled_lines_are_buffered_as_if_whole(monkeypatch):
    monkeypatch.setattr(trapping, "PIECES_AT_ONCE", 8)
    turns = np.random.default_rng(1).normal(0, 0.6, 500).cumsum()
    line = shapely.LineString((6 * np.exp(1j * turns)).cumsum().view(float).reshape(-1, 2))
    ours, whole = search_design([line]).buffer(40), line.buffer(40)
    assert (ours ^ whole).area < 0.005 * whole.area
