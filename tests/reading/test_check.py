"""The check command, and what cannot be estimated."""

import json

import pytest

from strauss_scr import InputError
from strauss_scr.cli import main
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
