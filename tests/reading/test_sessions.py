"""Sessions, primary periods and their effort."""

import pytest

SESSIONS = "s10 a 1 A\ns10 a 3 B\ns2 a 2 A\ns2 b -1 B\n"


def test_sessions_are_never_pooled_unasked(refusal):
    assert "2 sessions: s2, s10" in refusal(SESSIONS)
    assert "no session 's3'" in refusal(SESSIONS, session="s3")


def test_a_period_spelt_two_ways_is_refused(refusal):
    assert "'1' and '1.0'" in refusal("period,id,occ,trap\n1,a,1,A\n1.0,a,2,B\n")


def test_one_session_is_picked(read):
    survey = read(SESSIONS, session="s10")
    assert (survey.occasions, survey.animal_names) == ((3,), ("a",))


@pytest.mark.parametrize("ask", [{"session": "s10,s2"}, {"session": "all"}, {"occasions": (2, 3)}])
def test_sessions_become_periods_in_natural_order(read, ask):
    survey = read(SESSIONS, **ask)
    assert survey.occasions == (2, 3)
    assert survey.captures.tolist() == [[0, 2, 0], [0, 4, 1], [0, 1, 0], [1, 0, 1]]
    assert survey.removed.tolist() == [-1, 0]


def test_a_session_without_captures_can_be_declared(read):
    assert read(SESSIONS + "s3 NONE 5 1\n", session="all").occasions == (2, 5, 3)
    empty = read("s1 NONE 5 1\n")
    assert (empty.occasions, empty.n_animals) == ((5,), 0)


def test_a_numbered_period_without_captures_keeps_its_place(read):
    captures = "period,animal,occasion,trap\n1,a,2,A\n3,a,1,B\n"
    survey = read(captures, occasions="2,4,3")
    assert survey.captures[:, 1].tolist() == [1, 6]
    assert any("only periods 1, 3 have captures" in note for note in read(captures).notes)


def test_periods_lie_within_a_session(read, refusal):
    captures = "session,period,id,occ,trap\nN,1,a,2,A\nN,2,a,1,B\nS,1,b,5,A\n"
    assert read(captures, session="N").occasions == (2, 1)
    assert "pick one session" in refusal(captures, session="all")


def test_a_removal_lasts_into_later_periods(refusal):
    message = refusal(SESSIONS + "s10 b 1 A\n", session="all")
    assert "line 5: animal 'b'" in message and "removal on line 4" in message


def test_usage_serves_every_period_or_runs_through_them(read, refusal):
    each = read(SESSIONS, "A 0 0 110\nB 30 0 101\n", session="all")
    assert each.effort.tolist() == [[1, 1, 0] * 2, [1, 0, 1] * 2]
    through = "A 0 0 01100\nB 30 0 10011\n"
    assert read(SESSIONS, through, session="all").occasions == (2, 3)
    assert read(SESSIONS, through, session="s10").effort.tolist() == [[1, 0, 0], [0, 1, 1]]
    assert "fit neither" in refusal(SESSIONS, "A 0 0 111111\nB 30 0 111111\n", session="all")


def test_effort_headings_give_the_periods(read):
    traps = "trap,x,y,effort_2_1,effort_1_1,effort_1_2\nA,0,0,3,1,2\n"
    survey = read("period,id,occasion,trap\n2,a,1,A\n", traps)
    assert (survey.occasions, survey.effort.tolist()) == ((2, 1), [[1, 2, 3]])


def test_traps_listed_by_session_are_off_in_the_others(read):
    traps = "session,trap,x,y\ns2,A,0,0\ns2,B,30,0\ns2,C,60,0\ns10,A,0,0\ns10,B,30,0\n"
    assert read(SESSIONS, traps, session="all").effort[2].tolist() == [1, 1, 0, 0, 0]
    assert read(SESSIONS, traps, session="s10").trap_names == ("A", "B")


@pytest.mark.parametrize(
    ("captures", "warning"),
    [
        ("year,id,occ,trap\n2023,a,1,A\n2024,a,2,B\n", "every year (2023, 2024) are pooled"),
        ("period,id,occ,trap\n1,a,2,A\n2,a,3,B\n", "from 1 within each period"),
    ],
)
def test_likely_slips_about_periods_are_warned_of(read, captures, warning):
    assert any(warning in note for note in read(captures).notes)
