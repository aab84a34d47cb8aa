"""Files of fixes, and their faults."""

import numpy as np
import pandas as pd
import pytest
import shapely

import strauss_scr as scr
from reading.r_files import R, frame, rds
from strauss_scr.survey.archive import load_inputs, save_inputs

CAPTURES = "animal,occasion,trap,sex\na,1,A,F\na,2,B,F\nb,2,C,M\n"
IN_DEGREES = "trap,longitude,latitude\nA,9,48\nB,9.001,48\nC,9,48.001\n"


def wandering(name="a", count=120):
    """Fixes six hours apart, of an animal that lives at the traps."""
    x, y = np.random.default_rng(1).normal(15, 100, (2, count)).round(1)
    times = pd.date_range("2024-03-01", periods=count, freq="6h")
    return pd.DataFrame({"animal": name, "time": times, "x": x, "y": y})


@pytest.fixture
def collared(read, save):
    def survey(fixes, *files, **options):
        text = fixes if isinstance(fixes, str) else fixes.to_csv(index=False)
        return read(*files or [CAPTURES], telemetry=save("fixes.csv", text), **options)

    return survey


def test_a_plain_table_in_any_order(collared):
    fixes = "ID;Date;Time;X;Y;sex\nz;13/03/2024;06:00;1,5;2;M\nz;12/03/2024;18:00;3;4;M\n"
    survey = collared(fixes + "z;15/03/2024;06:00;5;9;M\n")
    assert survey.collars.places.tolist() == [[3, 4], [1.5, 2], [5, 9]]
    assert np.diff(survey.collars.days).tolist() == [0.5, 2]
    assert survey.collars.covariates["sex"].tolist() == ["M"]
    assert not survey.is_collared.any()


def test_a_column_of_the_fixes_can_be_named(collared):
    fixes = wandering().rename(columns={"animal": "Bear"}).assign(collar="7")
    assert collared(fixes, column=["animal=Bear"]).collars.names == ("a",)


def test_fixes_without_times_are_independent_with_a_warning(collared):
    survey = collared(wandering().drop(columns="time"))
    assert (survey.collars.timed, survey.is_collared.tolist()) == (False, [True, False])
    assert "taken as independent" in str(survey.notes)


def test_a_movebank_export(collared):
    head = "event-id,visible,timestamp,location-long,location-lat,tag-local-identifier,"
    rows = ["true,{},9,48,7,a", "true,{},9.001,48,7,a", "false,{},9.5,48,7,a", "true,{},,,7,a"]
    rows += ["true,{},9,48.001,7,a", "true,{},9,48,8,"]
    lines = [f"{k},{row.format(f'2024-03-01 0{k}:00:00.000')}" for k, row in enumerate(rows)]
    survey = collared(
        "\n".join([f"{head}individual-local-identifier", *lines]), CAPTURES, IN_DEGREES
    )
    assert survey.collars.names == ("a",)
    assert survey.collars.places == pytest.approx(survey.traps)
    for words in ("1 row with no place", "1 row with no animal", "1 row marked as outliers"):
        assert words in str(survey.notes)


def test_gis_points(read, save_map):
    points = shapely.points([[9, 48], [9.001, 48], [9, 48.001]])
    times = [f"2024-03-0{day} 12:00" for day in (1, 2, 4)]
    path = save_map("fixes.gpkg", points, "EPSG:4326", animal=["b"] * 3, timestamp=times)
    survey = read(CAPTURES, IN_DEGREES, telemetry=path)
    assert survey.collars.places == pytest.approx(survey.traps)
    assert np.diff(survey.collars.days).tolist() == [1, 2]


def test_a_capthist_with_telemetry(save):
    traps = frame(
        {"x": [0.0, 30.0, 0.0], "y": [0.0, 0.0, 0.0]},
        ["traps"],
        detector=["proximity", "telemetry"],
        usage=R([1, 1, 0, 0, 0, 1], dim=[3, 2]),
    )
    fixes = frame({"x": [1.0, 5.0, 9.0], "y": [0.0, 4.0, 2.0]})
    history = R(
        [1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 3, 3],
        dim=[2, 2, 3],
        dimnames=[R([" 1", "T2"]), R("12"), R("123")],
        class_=["capthist"],
        traps=traps,
        telemetryxy=R([fixes, fixes], names=[" 1", "T2"]),
    )
    path = save("both.rds", rds(history))
    survey = scr.read_survey(path, telemetry=path)
    assert (survey.effort.tolist(), survey.animal_names) == ([[1], [1]], ("1",))
    assert (survey.collars.names, survey.is_collared.tolist()) == (("1", "T2"), [True])
    assert "give the same file as --telemetry" in str(scr.read_survey(path).notes)


def test_a_sound_collar_gets_no_warning(collared):
    assert "Warning" not in str(collared(wandering()).notes)


def test_repeated_times_and_wild_fixes_are_named_and_left_out(collared):
    fixes = wandering()
    fixes.loc[10, "time"], fixes.loc[50, "x"] = fixes.time[9], 9000
    survey = collared(fixes)
    assert len(survey.collars.days) == 118
    assert "time of an earlier one, and are left out. They are of a, on line 12" in str(
        survey.notes
    )
    assert "others, and are left out. They are of a, on line 52" in str(survey.notes)


def test_a_collar_that_stopped_is_named_with_the_way_to_cut_it(collared):
    fixes = wandering()
    fixes.loc[80:, ["x", "y"]] = 150 + fixes.loc[80:, ["x", "y"]] / 100
    assert "--without-fixes a@2024-03-21" in str(collared(fixes).notes)
    cut = collared(fixes, without_fixes=["a@2024-03-21"])
    assert (len(cut.collars.days), "Warning" in str(cut.notes)) == (80, False)


def test_an_animal_that_left(collared):
    fixes = pd.concat([wandering("y"), wandering("z")], ignore_index=True)
    fixes.loc[200:, "x"] += 3000
    assert "--without-fixes z," in str(collared(fixes).notes)
    assert collared(fixes, without_fixes=["z"]).collars.names == ("y",)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda x, y: (y, x), "swapped"),
        (lambda x, y: (x / 1000, y / 1000), "kilometres"),
        (lambda x, y: (x + 450_000, y), "another projection or UTM zone"),
        (lambda x, y: (x / 1e5, y / 1e5), "degrees"),
    ],
)
def test_fixes_in_another_place_are_refused_with_the_cause(collared, change, words):
    fixes = wandering()
    fixes["x"], fixes["y"] = change(fixes.x + 500_000, fixes.y + 5_300_000)
    traps = "trap,x,y\nA,500000,5300000\nB,500030,5300000\nC,500000,5300030\n"
    with pytest.raises(scr.InputError, match=rf"fixes\.csv.*{words}"):
        collared(fixes, CAPTURES, traps)


def test_each_fix_belongs_to_the_session_or_period_of_its_date(save):
    rows = "1,a,2024-03-01,A\n1,a,2024-03-03,B\n2,a,2024-03-26,A\n2,b,2024-03-29,C\n"
    files = (
        save("c.csv", f"session,animal,date,trap\n{rows}"),
        save("t.csv", "A 0 0\nB 9 0\nC 0 9\n"),
    )
    fixes = save("fixes.csv", wandering().to_csv(index=False))
    first, second = scr.read_populations(*files, by="session", telemetry=fixes).values()
    assert (len(first.collars.days), len(second.collars.days)) == (57, 63)
    periods = scr.read_survey(*files, open=True, telemetry=fixes).collars.periods
    assert np.bincount(periods).tolist() == [57, 63]


def test_collars_are_stored_and_written_whole(collared, tmp_path):
    survey = collared(wandering().assign(sex="F"))
    save_inputs(tmp_path / "survey.npz", {"": survey}, None)
    files = scr.write_survey(survey, tmp_path / "out")
    for again in (
        load_inputs(tmp_path / "survey.npz")[0][""].collars,
        scr.read_survey(*files, telemetry=tmp_path / "out/fixes.csv").collars,
    ):
        assert (again.names, again.covariates["sex"].tolist()) == (("a",), ["F"])
        assert np.array_equal(again.places, survey.collars.places)
        assert np.array_equal(np.diff(again.days), np.diff(survey.collars.days))
