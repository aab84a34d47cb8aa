"""The check command, and what cannot be estimated."""

import json

import pytest

from strauss_scr import InputError
from strauss_scr.cli import main
from strauss_scr.report.plots.survey_check import survey_figure
from strauss_scr.survey.estimable import require_estimable


@pytest.fixture
def check(save, capsys):
    def run(captures, *flags):
        files = save("captures.txt", captures), save("traps.txt", "A 0 0\nB 30 0\n")
        return main(["check", *map(str, files), *flags]), capsys.readouterr()

    return run


def test_json_counts_the_occasions_of_all_periods(check):
    status, output = check("1 a 1 A\n2 a 2 B\n2 b 1 B\n", "--occasions", "3,5", "--json")
    expected = {"animals": 2, "captures": 3, "traps": 2, "occasions": 8, "periods": 2}
    assert status == 0
    assert json.loads(output.out).items() >= {**expected, "estimable": True}.items()


def test_bad_input_exits_with_2_and_a_message(check):
    status, output = check("s a 1 Z\n")
    assert (status, output.out) == (2, "")
    assert "line 1: trap 'Z'" in output.err


@pytest.mark.parametrize(
    ("captures", "cause"),
    [("s NONE 5 1", "no captures"), ("s a 1 A\ns a 2 A\ns b 1 B", "No animal was caught in two")],
)
def test_it_says_what_cannot_be_estimated(check, read, captures, cause):
    status, output = check(captures)
    assert status == 0 and cause in output.out
    with pytest.raises(InputError, match=cause):
        require_estimable(read(captures))


def test_two_traps_at_one_spot_are_one_place(read):
    with pytest.raises(InputError, match="two places"):
        require_estimable(read("s a 1 A\ns a 2 B\n", "A 0 0\nB 0 0\nC 30 0\n"))


@pytest.mark.parametrize(("name", "mark"), [("map.png", b"\x89PNG"), ("map.pdf", b"%PDF")])
def test_it_draws_each_population(check, tmp_path, name, mark):
    flags = "--by", "session,V1", "--buffer", "10", "--plot", str(tmp_path / name), "--json"
    status, output = check("1 $a 1 A F\n1 $a 2 B F\n1 b 1 B M\n1 c 2 A NA\n2 NONE 2 0\n", *flags)
    assert (status, json.loads(output.out)["populations"]) == (0, 4)
    assert (tmp_path / name).read_bytes().startswith(mark)


def test_the_plot_shows_the_moves_the_effort_and_a_trap_never_set(read):
    survey = read("s a 2 B\ns b 1 B\ns a 1 A\n", "A 0 0 11\nB 30 0 11\nC 900 0 00\n")
    ground, effort, _ = survey_figure({"": survey}, {"": survey.buffer(5)}).axes
    assert [move.tolist() for move in ground.collections[0].get_segments()] == [[[0, 0], [30, 0]]]
    assert {line.get_label(): len(line.get_xdata()) for line in ground.lines}["never set"] == 1
    assert effort.images[0].get_array().tolist() == survey.effort.tolist()
