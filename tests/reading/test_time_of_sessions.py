"""The order and the spacing of sessions, from their names."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from strauss_scr import read_populations
from strauss_scr.reading.dates.session_names import in_time_order
from strauss_scr.survey.populations import split

TRAPS = "trap,x,y\nA,0,0\nB,30,0\n"
IN_ORDER = [
    ["Spring 2019", "Autumn 2019", "Spring 2020"],
    ["2019_summer", "2019_fall", "2020_spring"],
    ["Nov 2019", "Feb 2020", "April 2020"],
    ["11-2019", "02-2020", "10-2020"],
    ["25/12/2019", "13/01/2020", "14/02/2020"],
    ["s2", "s10", "s11"],
    ["A", "B", "C"],
    ["wet 2018", "dry 2019", "wet 2020"],
]


def captures(sessions):
    return "session,animal,occasion,trap\n" + "".join(f"{s},a,1,A\n{s},a,2,B\n" for s in sessions)


@settings(derandomize=True, max_examples=60)
@given(st.sampled_from(IN_ORDER), st.permutations(range(3)))
def test_names_that_give_the_time_are_put_in_its_order(names, order):
    assert in_time_order([names[k] for k in order], are_periods=True) == names


@pytest.mark.parametrize(
    "names",
    [
        ["Spring", "Autumn"],
        ["November", "January", "March"],
        ["pre", "during", "after"],
        ["wet 2019", "dry 2019", "wet 2020"],
        ["Summer 2019", "Winter 2019", "Summer 2020"],
        ["Winter 2019", "Summer 2019", "Winter 2020"],
    ],
)
def test_other_periods_keep_the_order_of_their_file(names):
    assert in_time_order(names, are_periods=True) == names


def test_sites_stay_in_natural_order():
    assert in_time_order(["Marsh", "Heath"]) == ["Heath", "Marsh"]


@pytest.mark.parametrize(
    ("names", "intervals"),
    [
        ([2005, 2006, 2009], (1, 3)),
        (["Jan 2019", "Apr 2019", "Jan 2020"], (0.25, 0.75)),
        ([2005, 2007, 2009], ()),
    ],
)
def test_uneven_times_give_the_intervals(read, names, intervals):
    assert read(captures(names), open=True).intervals == pytest.approx(intervals)


@pytest.mark.parametrize(
    ("names", "steps"),
    [
        ([2005, 2006, 2009], [0, 1, 4]),
        ([2005, 2007, 2009], [0, 1, 2]),
        (["Spring 2019", "Autumn 2019", "Spring 2020"], [0, 1, 2]),
    ],
)
def test_a_trend_follows_the_time(save, names, steps):
    files = save("captures.csv", captures(names[::-1])), save("traps.csv", TRAPS)
    populations = split(read_populations(*files, by="session"), ["session"])
    assert [own.label for own in populations] == [f"session={name}" for name in names]
    assert [own.survey.occasion_covariates["Session"][0] for own in populations] == steps


@pytest.mark.parametrize("occasions", ["2,5", "5,2"])
def test_occasions_may_be_in_the_order_of_time_or_of_the_alphabet(read, occasions):
    rows = "session,animal,occasion,trap\nSpring 2019,a,2,A\nAutumn 2019,a,5,B\n"
    assert read(rows, open=True, occasions=occasions).occasions == (2, 5)
