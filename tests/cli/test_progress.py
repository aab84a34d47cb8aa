"""What is said of a stage's progress, by a clock that the test sets."""

from strauss_scr.cli._progress import StageClock, plain_lines


def lines_of(*steps):
    lines, now = [], 0
    advance = plain_lines(StageClock(lines.append, lambda: now))
    for now, fraction in steps:  # noqa: B007
        advance("Strauss model", fraction)
    return lines


def test_a_quick_stage_only_begins_and_ends_even_if_it_is_run_again():
    once = ["Strauss model: 0%", "Strauss model: 100%"]
    assert lines_of((0, 0), (1, 0.5), (2, 1), (500, 0), (501, 0.5), (502, 1)) == once * 2


def test_a_long_stage_says_so_once_and_gives_the_time_left():
    _, warning, first, second = lines_of((0, 0), (30, 0), (60, 0.1), (61, 0.11), (540, 0.9))
    assert "about 10 min in all. To shorten it, lower --ess" in warning
    assert first == "Strauss model: 10%, about 9 min left"
    assert second == "Strauss model: 90%, about 60 s left"
