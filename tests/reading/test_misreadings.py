"""Files that could be taken for something else: each is read rightly, or gets a warning."""

import json
import re

import numpy as np
import pytest

from reading.r_files import R, capthist, frame, rdata, rds
from strauss_scr import InputError, read_populations, read_survey

TRAPS = "trap,x,y\nP,0,0\nQ,40,0\nS,0,40\n"
CAUGHT = "animal,occasion,trap\nk,1,P\nk,2,Q\nj,2,S\n"
DATED = "animal,date,trap\nk,2021-03-03,P\nk,2021-03-04,Q\n"


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def from_texts(captures=CAUGHT, traps=TRAPS, effort=None, **options):
        for name, text in {"c": captures, "t": traps, "e": effort}.items():
            if text is not None:
                (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_survey("c", traps and "t", effort=effort and "e", **options)

    return from_texts


def says(survey, pattern):
    return any(re.search(pattern, note) for note in survey.notes)


def test_every_role_and_every_unused_column_is_named(read):
    survey = read("Tag,Night,Station,mass\nk,1,P,20\n")
    assert "c: animal is 'Tag', occasion is 'Night', trap is 'Station'." in survey.notes
    assert says(survey, "covariates.*mass")


@pytest.mark.parametrize(
    "traps",
    [
        "net,altitude,net_x,net_y\nP,900,0,0\nQ,905,40,0\nS,903,0,40\n",
        "Cam No.;GPS North;GPS East\nP;0;0\nQ;0;40\nS;40;0\n",
        "trap,x,y,/,X,session\nP,0,0,/,7,a\nQ,40,0,/,8,b\nS,0,40,/,9,c\n",
    ],
)
def test_coordinates_are_found_by_the_words_of_their_headings(read, traps):
    assert read(traps=traps).traps.tolist() == [[0, 0], [40, 0], [0, 40]]


def test_an_elevation_is_never_a_coordinate_and_the_refusal_shows_what_to_type(read):
    traps = "trap,Elevation,Rechts,Hoch\nP,900,0,0\nQ,905,40,0\nS,903,0,40\n"
    with pytest.raises(InputError, match="--column x=Rechts --column y=Hoch"):
        read(traps=traps)
    assert read(traps=traps, column={"x": "Rechts", "y": "Hoch"}).traps[1].tolist() == [40, 0]


def test_an_id_that_numbers_the_rows_is_not_the_animal(read):
    rows = "ID,Lynx ID,occasion,trap\n1,k,1,P\n2,k,2,Q\n"
    assert read(rows).animal_names == ("k",)
    assert read(rows, column="animal=ID").animal_names == ("1", "2")


def test_a_role_can_be_taken_away_and_a_wrong_name_is_refused(read):
    rows = "animal,occasion,trap,count\nk,1,P,3\n"
    assert read(rows, detector="count", column="count=none").n_captures == 1
    for column, cause in {"animal=Beast": "no table has", "beast=k": "one of the roles"}.items():
        with pytest.raises(InputError, match=cause):
            read(column=column)


def test_a_day_beside_a_month_is_part_of_a_date(read):
    survey = read("animal,Year,Month,Day,trap\nk,20,Feb,28,P\nk,20,Mar,1,Q\n")
    assert survey.captures[:, 1].tolist() == [0, 2]
    with pytest.raises(InputError, match="no year"):
        read("animal,month,day,trap\nk,2,28,P\n")


def test_two_columns_of_dates_are_set_up_and_retrieval_in_their_order_of_time(read):
    traps = "trap,x,y,Abbau,Aufbau\nP,0,0,2021-03-09,2021-03-01\nQ,40,0,2021-03-06,2021-03-02\n"
    assert read(DATED, traps).effort.sum(axis=1).tolist() == [8, 4]


@pytest.mark.parametrize(
    "rows",
    [
        "animal,occasion,trap,Flank seen\na,1,P,Left\nb,1,Q,R\nc,1,S,L\nc,2,S,R\n",
        "animal,occasion,trap\nF1_L,1,P\nF2_R,1,Q\nF3_B,1,S\nF3_B,2,S\n",
    ],
)
def test_flanks(read, rows):
    assert says(read(rows, detector="proximity"), "Warning.*--flank")
    left = read(rows, detector="proximity", flank="left")
    assert left.captures[:, 2].tolist() == [0, 2, 2]
    with pytest.raises(InputError, match="which side"):
        read(flank="left")


def test_an_unknown_sex_is_missing_even_without_a_heading(read):
    survey = read("s k 1 P U\ns k 2 Q F\ns j 1 S unk\ns i 2 S M\n")
    assert survey.animal_covariates["V1"].tolist() == ["F", "", "M"]


def test_rows_that_record_no_capture_only_show_their_occasion(read):
    survey = read("animal,occasion,trap,Detected\nk,1,P,yes\nj,2,P,no\nNo catch,3,Q,\n")
    assert (survey.animal_names, survey.n_occasions) == (("k",), 3)
    assert says(survey, "Warning.*Detected") and says(survey, "Warning.*No catch")


def test_a_bare_matrix_of_effort_follows_the_traps(read):
    assert read(effort="1 0\n1 1\n0 1\n").effort.tolist() == [[1, 0], [1, 1], [0, 1]]
    with pytest.raises(InputError, match="2 rows for 3 traps"):
        read(effort="1 0\n1 1\n")


def test_counts_need_only_total_effort(read):
    traps = "trap,x,y,nights\nP,0,0,10\nQ,40,0,11\nS,0,40,10\n"
    for captures in (CAUGHT, DATED, "animal,trap\nk,P\nk,P\n"):
        survey = read(captures, traps, detector="count", column="effort=nights")
        assert survey.effort.tolist() == [[10], [11], [10]]


def test_a_stem_may_end_in_a_digit(read):
    traps = "trap,x,y,t.1,t.2,t2.1,t2.2\n" + "".join(f"{t},3,4,9,16\n" for t in TRAPS.split()[1:])
    assert read(traps=traps).trap_covariates["t2"][0].tolist() == [9, 16]


@pytest.mark.parametrize("choice", [{"session": "a"}, {"rows": "session=a"}])
def test_a_fault_in_a_row_that_is_left_out_stops_nothing(read, choice):
    rows = "session,animal,occasion,trap\na,k,1,P\nb,,x,Z\n"
    assert read(rows, **choice).n_captures == 1
    with pytest.raises(InputError, match="line 3"):
        read(rows, session="all")


def many(animal=lambda i: i // 3, occasion=lambda i: i % 3 + 1):
    return "animal,occasion,trap\n" + "".join(f"m{animal(i)},{occasion(i)},P\n" for i in range(60))


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"captures": many(animal=lambda i: i)}, "only once"),
        ({"captures": many(occasion=lambda i: 150 + i % 3)}, "days of the month or of the year"),
        ({"traps": "trap,x,y\nP,601.5,5203.1\nQ,606.5,5203.1\nS,601.5,5208.1\n"}, "--crs km"),
        ({"traps": TRAPS.replace("40", "400000")}, "km apart"),
    ],
)
def test_an_absurd_survey_gets_a_warning_with_its_likely_cause(read, files, cause):
    assert says(read(**files), f"Warning.*{cause}")
    assert not says(read(many()), "Warning")


def test_a_list_of_sessions_keeps_its_order_and_intervals(read, tmp_path):
    alive = capthist()
    alive.items = [abs(count) for count in alive.items]
    both = R([alive, alive], names=["wet", "dry"], class_=["capthist", "list"], intervals=[0.5])
    assert read(rds(both), None, open=True).intervals == (0.5,)
    assert list(read_populations(tmp_path / "c", by="session")) == ["session=wet", "session=dry"]


def test_occasions_of_resighting_are_refused(read):
    history = capthist("proximity")
    history.attributes["traps"].attributes["markocc"] = [1, 0, 0]
    with pytest.raises(InputError, match="sightings"):
        read(rds(history), None)


def test_r_columns_of_other_classes(read):
    tags = R(np.array([9 * 10**14 + 7] * 2).view(float).tolist(), class_=["integer64"])
    when = R([86_400.0 * 18_000 + 3600 * h for h in (4, 12)], class_=["POSIXct"], tzone=["GMT+8"])
    points = R([R([0.0, 0.0]), R([40.0, 0.0])], class_=["sfc_POINT", "sfc"])
    captures = frame({"animal": tags, "date": when, "trap": ["P", "Q"]})
    survey = read(rdata(c=captures, t=frame({"trap": ["P", "Q"], "geometry": points})), None)
    assert survey.animal_names == ("900000000000007",)
    assert (survey.n_occasions, survey.traps[1, 0]) == (2, 40)


def test_an_scrframe(read):
    parts = {
        "caphist": R([R([1, 0, 0, 1], dim=[1, 2, 2])]),
        "traps": R([frame({"X": [0.0, 40.0], "Y": [0.0, 0.0]})]),
        "trapOperation": R([R([1, 0, 1, 1], dim=[2, 2])]),
    }
    survey = read(rds(R(parts.values(), names=parts, class_=["scrFrame"])), None)
    assert (survey.captures.tolist(), survey.effort.sum()) == ([[0, 0, 0], [0, 1, 1]], 3)


def test_a_camtrap_dp_with_a_burst_a_shared_name_and_blurred_places(tmp_path):
    names = ("observations", "deployments")
    package = {"resources": [{"name": name, "path": f"{name}.csv"} for name in names]}
    (tmp_path / "datapackage.json").write_text(json.dumps(package | {"coordinatePrecision": 0.1}))
    (tmp_path / "deployments.csv").write_text(
        "deploymentID,locationID,latitude,longitude,deploymentStart,deploymentEnd\n"
        + "".join(f"{d},2021-03-01,2021-03-09\n" for d in ("a,n,50,8", "b,n,50,8", "c,s,50.1,8"))
    )
    seen = ["a,10:00:00,ox", "b,10:00:40,ox", "a,10:01:20,ox", "a,11:00:00,ox", "c,11:00:00,elk"]
    (tmp_path / "observations.csv").write_text(
        "deploymentID,eventStart,scientificName,individualID\n"
        + "".join(f"{row[:2]}2021-03-02T{row[2:]},1\n" for row in seen)
    )
    survey = read_survey(tmp_path, detector="count")
    assert survey.captures_per_animal.tolist() == [2, 1]
    assert says(survey, "Warning.*coordinatePrecision")


@pytest.mark.parametrize(
    ("captures", "options"),
    [
        ("animal,date,day,trap\nk,2020-05-30,30,P\nk,2020-06-01,1,Q\n", {}),
        ("animal,date,day,trap\nk,2020-05-30,151,P\nk,2020-06-01,153,Q\n", {}),
        ("animal,date,day,trap\nk,2020-05-30,Sat,P\nk,2020-06-01,Mon,Q\n", {}),
        ("animal,Yr,Mo,Dy,trap\nk,2020.0,5.0,30.0,P\nk,2020,6,1,Q\n", {}),
        ("animal,cap_year,cap_month,cap_day,trap\nk,2020,5,30,P\nk,2020,6,1,Q\n", {}),
        ("animal,when,visit,trap\nk,2020-05-30,7,P\nk,2020-06-01,9,Q\n", {"column": "date=when"}),
        (
            "animal,year,month,day,hour,min,trap\nk,2020,5,31,2,5,P\nk,2020,6,1,22,0,Q\n",
            {"day_starts": 12},
        ),
    ],
)
def test_the_day_of_a_date_is_no_occasion(read, captures, options):
    assert read(captures, **options).captures[:, 1].tolist() == [0, 2]


def test_days_that_number_the_occasions_are_kept_beside_dates(read):
    assert read("animal,date,day,trap\nk,2020-05-20,1,P\nk,2020-06-09,2,Q\n").n_occasions == 2


def test_occasions_that_start_late_may_be_days_of_the_year(read):
    survey = read("animal,day,trap\nk,151,P\nk,153,Q\nj,152,S\n")
    assert says(survey, "Warning.*days of the month or of the year")
    rows = "".join(f"{k // 2},{k % 11 + 2},{'PQS'[k % 3]}\n" for k in range(200))
    assert not says(read(f"animal,day,trap\n{rows}"), "days of the month")


@pytest.mark.parametrize("heading", ["E,N", "xloc,yloc", "coords.x1,coords.x2", "este,norte"])
def test_a_covariate_is_not_taken_for_x_by_its_position(read, heading):
    traps = f"trap,canopy,{heading}\nP,60,5000,7000\nQ,75,5040,7000\nS,20,5000,7040\n"
    if heading == "este,norte":
        with pytest.raises(InputError, match="--column x=este --column y=norte"):
            read(traps=traps)
    else:
        assert read(traps=traps).traps[1].tolist() == [5040, 7000]


def test_the_row_numbers_of_r_are_not_x(read):
    survey = read(traps="X,trap,Easting,Northing\n1,P,0,0\n2,Q,40,0\n3,S,0,40\n")
    assert survey.traps[:, 0].tolist() == [0, 40, 0]


@pytest.mark.parametrize(
    ("captures", "traps"),
    [
        ("animal,occasion,trap,station\nk,1,Sherman,P\nk,2,Sherman,Q\n", TRAPS),
        (CAUGHT, "x,y,label\n0,0,P\n40,0,Q\n0,40,S\n"),
    ],
)
def test_the_traps_names_are_in_the_columns_that_match(read, captures, traps):
    survey = read(captures, traps)
    assert [survey.trap_names[j] for j in survey.captures[:2, 2]] == ["P", "Q"]
    assert says(survey, "only its names match")


@pytest.mark.parametrize(
    ("heading", "values"), [("capture", "NRN"), ("period", ["AM", "PM", "PM"])]
)
def test_a_heading_is_not_believed_against_its_values(read, heading, values):
    rows = zip(CAUGHT.splitlines(), [heading, *values], strict=True)
    survey = read("\n".join(map(",".join, rows)))
    assert (survey.n_captures, survey.n_periods) == (3, 1)


@pytest.mark.parametrize("heading", ["n", "present", "z"])
def test_zeros_that_may_be_no_captures_get_a_warning_and_its_remedy_works(read, heading):
    rows = "".join(f"{name},1,P,1\n{name},2,Q,{int(name == 'k')}\n" for name in "ijk")
    captures = f"animal,occasion,trap,{heading}\n{rows}"
    assert says(read(captures), f"Warning.*--column captured={heading}")
    assert read(captures, column=f"captured={heading}").n_captures == 4


def test_a_third_sex_gets_a_warning(read):
    assert says(read("animal,occasion,trap,sex\nk,1,P,F\nj,2,Q,X\n"), "Warning.*'X'.*further sex")


@pytest.mark.parametrize("fault", ["2021,j,2021-03-04,P,and,more", "2021,j,05/06/2021,P"])
def test_a_garbled_row_stops_only_a_survey_that_keeps_it(read, fault):
    captures = f"year,animal,date,trap\n2020,k,2020-03-03,P\n2020,k,2020-03-04,Q\n{fault}\n"
    assert read(captures, rows=["year=2020"]).n_captures == 2
    with pytest.raises(InputError, match=r"has 6 values|--date-order"):
        read(captures, rows=["year=2021"])


@pytest.mark.parametrize(("apart", "warned"), [(0, True), (6, True), (400, False)])
def test_a_pair_of_cameras_under_two_names_gets_a_warning(read, apart, warned):
    traps = f"trap,x,y\nPa,0,0\nPb,0,{apart}\nQ,2000,0\n"
    captures = "animal,occasion,trap\nk,1,Pa\nk,1,Pb\nk,2,Q\nj,1,Q\nj,2,Pb\n"
    assert says(read(captures, traps, detector="proximity"), "Warning.*pair of cameras") == warned
