"""Dates become occasions, and the traps' dates become effort."""

import csv
import io
import zipfile
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from strauss_scr import InputError, read_survey
from strauss_scr.reading.dates.spelling import parse
from strauss_scr.reading.surveys.assembly import read_design, read_populations

SEEDED = settings(max_examples=60, derandomize=True, deadline=None)
STATIONS = "trap,x,y,Setup_date,Retrieval_date\nA,0,0,2022-06-01,2022-06-04\n"
STATIONS += "B,30,0,2022-06-02,2022-06-04\n"
RECORDS = "animal,date,trap\na,2022-06-01 22:30,A\na,2022-06-03 00:00,B\n"
EFFORT = [[0.5, 1, 1, 0.5], [0, 0.5, 1, 0.5]]
DAYS = ["%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%y", "%B %d, %Y"]
DAYS += ["%a %d %B %Y", "%d%b%Y", "%Y%m%d", "%Y:%m:%d"]
TIMES = [" %H:%M", "T%H:%M:%S", " %I:%M %p", " %H:%M:%S.000"]


def table(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


@SEEDED
@given(
    moment=st.datetimes(datetime(1970, 1, 1), datetime(2068, 1, 1)),
    day=st.sampled_from(DAYS),
    time=st.sampled_from(TIMES),
)
def test_every_spelling_gives_the_same_moment(moment, day, time):
    moment = moment.replace(second=0, microsecond=0)
    serial = (moment - datetime(1899, 12, 30)) / timedelta(1)
    for text, month_first in ((moment.strftime(day + time), day[1] == "m"), (str(serial), False)):
        written = parse(text)
        assert written[month_first] == moment.toordinal()
        assert (written.time or 0) == 3600 * moment.hour + 60 * moment.minute


@pytest.mark.parametrize(
    "text", ["2022", "12345", "31/02/2022", "13/13/2022", "1/6", "June 2022", "2022-06-01 25:00"]
)
def test_what_is_not_a_date(text):
    assert parse(text) is None


@SEEDED
@given(
    seed=st.integers(0, 2**32),
    days=st.sampled_from([0.5, 1, 3, 7]),
    dawn=st.sampled_from([0, 6, 12]),
    spelling=st.sampled_from(DAYS),
)
def test_effort_and_occasions_equal_a_count_of_hours(tmp_path_factory, seed, days, dawn, spelling):
    rng, working = np.random.default_rng(seed), np.zeros((3, 24 * 40), dtype=bool)

    def at(hour):
        return (datetime(2024, 2, 10) + timedelta(hours=int(hour))).strftime(spelling + " %H:%M")

    stations = [["trap", "x", "y", "setup", "retrieval", "Problem1_from", "Problem1_to"]]
    for trap in (0, 1, 2, 2, 2):  # the last has three cameras, which may overlap
        hours = np.sort(rng.choice(np.arange(24, 24 * 39), 4, replace=False))
        start, broke, mended, end = hours
        working[trap, start:broke] = working[trap, mended:end] = True
        stations.append([f"T{trap}", 50 * trap, 0, *map(at, (start, end, broke, mended))])
    seen = rng.permutation(np.argwhere(working))[:12]
    records = [["animal", "date", "trap"], *(["a", at(h), f"T{j}"] for j, h in seen)]
    folder = tmp_path_factory.getbasetemp()
    (folder / "c.csv").write_text(table(records))
    (folder / "t.csv").write_text(table(stations))
    options = {"occasion_days": days, "day_starts": dawn, "detector": "count"}
    order = "mdy" if spelling[1] == "m" else "dmy"
    survey = read_survey(folder / "c.csv", folder / "t.csv", date_order=order, **options)

    hours = np.flatnonzero(working.any(axis=0))
    first, length = (hours[0] - dawn) // 24 * 24 + dawn, int(24 * days)
    expected = [working[:, h : h + length].sum(1) / 24 for h in range(first, hours[-1] + 1, length)]
    np.testing.assert_allclose(survey.effort.T, expected, atol=1e-8)
    assert survey.captures[:, 1:].tolist() == [[(h - first) // length, j] for j, h in seen]


@SEEDED
@given(seed=st.integers(0, 2**32), days=st.integers(1, 5), long=st.booleans())
def test_effort_by_date_adds_up_in_any_order(tmp_path_factory, seed, days, long):
    rng, folder = np.random.default_rng(seed), tmp_path_factory.getbasetemp()
    daily = rng.choice([0, 0.5, 1], (2, 20))
    daily[0, [0, -1]] = 1
    order = rng.permutation(20)
    dates = [f"{date(2020, 2, 20) + timedelta(int(k)):%m/%d/%Y}" for k in order]
    rows = [[name, *(v or "NA" for v in daily[j, order])] for j, name in enumerate("AB")]
    effort = [["", *dates], *rows]
    if long:
        effort = [["trap", "date", "effort"]]
        effort += [[row[0], *pair] for row in rows for pair in zip(dates, row[1:], strict=True)]
    contents = {"c": "id,date,trap\na,20/2/2020,A\n", "t": "A 0 0\nB 9 0\n", "e": table(effort)}
    for name, text in contents.items():
        (folder / name).write_text(text)
    survey = read_survey(folder / "c", folder / "t", effort=folder / "e", occasion_days=days)
    np.testing.assert_allclose(survey.effort, np.add.reduceat(daily, range(0, 20, days), axis=1))


def test_a_night_is_one_occasion_if_the_day_starts_at_noon(read):
    records = "animal,date,time,trap\na,2022-06-02,11:30 pm,A\nb,2022-06-03,02:00,B\n"
    survey = read(records, STATIONS, day_starts=12)
    assert survey.captures[:, 1].tolist() == [1, 1]
    assert survey.effort.tolist() == [[1, 1, 1], [0, 1, 1]]
    assert "Occasion 1 starts on 2022-06-01 12:00, and the last on 2022-06-03" in str(survey.notes)


def test_start_and_end_cut_the_effort_and_say_what_is_left_out(read):
    survey = read(RECORDS, STATIONS, start=date(2022, 6, 2), end="3 June 2022")
    assert survey.effort.tolist() == [[1, 1], [0.5, 1]]
    assert survey.n_captures == 1 and "left out: 1 record" in str(survey.notes)


def test_times_in_other_zones_are_brought_to_one(read):
    records = "id,date,trap\na,2022-06-02T01:00+02:00,A\nb,2022-06-02T09:00+02:00,A\n"
    assert read(records + "c,2022-06-02T23:00Z,A\n", STATIONS).captures[:, 1].tolist() == [1, 1, 2]


def test_sessions_do_not_take_one_anothers_effort(read, save):
    traps = "trap,x,y,start,end\nA,0,0,2019-06-01,2019-06-05\nA,0,0,2020-06-01,2020-06-03\n"
    records = "year,id,date,trap\n2019,a,2019-06-02,A\n2020,a,2020-06-02,A\n"
    assert "Warning: 368 days are taken as one closed" in str(read(records, traps).notes)
    assert read(records, traps, rows="year=2020").effort.sum() == 2
    assert read(records.replace("year", "session"), traps, session="2019").effort.sum() == 4
    assert read(records.replace("year", "period"), traps).occasions == (5, 3)
    for column in ("year", "session"):
        files = save("c.csv", records.replace("year", column)), save("t.csv", traps)
        assert [s.effort.sum() for s in read_populations(*files, by=column).values()] == [4, 2]


def test_numbered_effort_in_a_table_of_its_own(read, save):
    effort = save("effort.csv", "trap,occ1,occ2\nC,1,1\nB,0,1\nA,1,0\nZ,1,1\n")
    survey = read("s a 1 A\n", effort=effort)
    assert survey.effort.tolist() == [[1, 0], [0, 1], [1, 1]]
    assert "not used: Z" in str(survey.notes)
    with pytest.raises(InputError, match="no effort for trap 'C'"):
        read("s a 1 A\n", effort=save("short.txt", "trap usage\nA 11\nB 01\n"))


def test_a_design_takes_its_effort_from_dates(save):
    assert read_design(save("t.csv", STATIONS)).effort.tolist() == EFFORT
    assert read_design(save("t.csv", STATIONS), 6).effort.shape == (2, 6)


@pytest.mark.parametrize(
    ("records", "stations", "options", "expected"),
    [
        (RECORDS + "b,2022-06-01,B", STATIONS, {}, "line 4: trap 'B' was off on 2022-06-01"),
        (RECORDS + "b,2021-06-03,B", STATIONS, {}, "line 4: trap 'B' was off on 2021-06-03"),
        (RECORDS + "b,Friday,B", STATIONS, {}, "line 4: date 'Friday' is not a date"),
        (
            RECORDS + "b,2022-06-03,B",
            STATIONS,
            {"day_starts": 12},
            "line 4: 2022-06-03 has no time",
        ),
        (RECORDS + "b,13/6/22,A\nc,6/13/22,A", STATIONS, {}, "the day first and '6/13/22' the"),
        (RECORDS, STATIONS + "C,9,9,2022-06-04,2022-06-01", {}, "line 4: the retrieval, 2022"),
        (RECORDS, STATIONS + "C,9,9,2022-06-04,", {}, "line 4: Retrieval_date is missing"),
        (RECORDS, STATIONS + "C,9,9,1922-06-01,2022-06-04", {}, "limit of 10,000 occasions"),
        (RECORDS, STATIONS, {"start": "1/6/2022"}, "write the date year first"),
        (RECORDS, STATIONS, {"start": "2023-01-01"}, "No trap was set"),
        (RECORDS, STATIONS, {"occasions": 3}, "give --start and --end"),
        ("s a 1 A", STATIONS, {"occasion_days": 7}, "no column of dates for --occasion-days"),
    ],
)
def test_refusals(refusal, records, stations, options, expected):
    assert expected in refusal(records, stations, **options)


def test_dates_that_a_spreadsheet_half_converted_get_a_warning(read):
    notes = read("id,date,trap\na,2022-12-06,A\na,13/06/2022,B\n").notes
    assert "may have swapped their days and months" in str(notes)


def typed(text):
    def value(cell):
        return (
            datetime.fromisoformat(cell) if "-" in cell else int(cell) if cell.isdigit() else cell
        )

    return [list(map(value, line.split(","))) for line in text.splitlines()]


def as_xlsx(path):
    book = openpyxl.Workbook()
    for text in (RECORDS, STATIONS):
        sheet = book.create_sheet()
        for row in typed(text):
            sheet.append(row)
    book.save(path)


def as_ods(path, repeats=1):
    def cell(value):
        if isinstance(value, str):
            return f'office:value-type="string"><text:p>{value}</text:p>'
        if isinstance(value, int):
            return f'office:value-type="float" office:value="{value}">'
        return f'office:value-type="date" office:date-value="{value.isoformat()}">'

    content = "<office:document-content><office:body><office:spreadsheet>"
    for name, text in (("records", RECORDS), ("stations", STATIONS)):
        content += f'<table:table table:name="{name}">'
        for row in typed(text):
            content += f'<table:table-row table:number-rows-repeated="{repeats}">'
            content += "".join(f"<table:table-cell {cell(v)}</table:table-cell>" for v in row)
            content += "</table:table-row>"
        content += "</table:table>"
    content += "</office:spreadsheet></office:body></office:document-content>"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", content)


def as_xls(path):
    path.write_bytes((Path(__file__).parent / "saved/survey.xls").read_bytes())


@pytest.mark.parametrize("write", [as_xlsx, as_ods, as_xls])
def test_workbooks_keep_their_dates_and_times(tmp_path, write):
    write(tmp_path / "book")
    assert read_survey(tmp_path / "book").effort.tolist() == EFFORT
    assert read_survey(tmp_path / "book", day_starts=12).captures[:, 1].tolist() == [0, 1]


def test_a_small_workbook_that_unfolds_past_the_limit_is_refused(tmp_path):
    as_ods(tmp_path / "book.ods", repeats=10**9)
    with pytest.raises(InputError, match="limit of 5,000,000 cells"):
        read_survey(tmp_path / "book.ods")
