"""What is written reads back the same."""

import csv
import re
import shlex
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from strauss_scr import InputError, Survey, read_survey
from strauss_scr.csv_files import write_csv
from strauss_scr.survey.writing import write_survey

NAMES = ["01", "1", "=1+1", "'=1", "<script>", "-5", "@home", "Zoë", "1e3", "0.50", "x"]
pytestmark = pytest.mark.filterwarnings("ignore:secr takes no removals")


@st.composite
def surveys(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    occasions = draw(st.lists(st.integers(1, 4), min_size=1, max_size=3))
    traps, animals = draw(st.integers(2, 5)), draw(st.integers(1, 5))
    detector = draw(st.sampled_from(["multi", "proximity", "count"]))
    levels = draw(st.sampled_from([[1], [0, 1], [0, 0.125, 3.2, 14]]))
    effort = rng.choice(levels, (traps, sum(occasions))).astype(float)
    effort[0] = 1
    rows, removed = [], []
    for animal in range(animals):
        for occasion in np.unique(rng.integers(sum(occasions), size=3)):
            where = rng.choice(np.flatnonzero(effort[:, occasion]), 1 if detector == "multi" else 3)
            rows += [(animal, occasion, j) for j in (where if detector == "count" else set(where))]
        removed.append(occasion if rng.random() < 0.3 else -1)
    places = rng.uniform(0, 5000, (traps, 2)) + draw(st.sampled_from([-2500, 5_982_570]))
    survey = Survey.from_arrays(
        places, occasions, rows, effort=effort, removed=removed, detector=detector
    )
    names = draw(st.permutations(NAMES))
    return replace(survey, trap_names=tuple(names[:traps]), animal_names=tuple(names[-animals:]))


@pytest.mark.parametrize("form", ["plain", "secr"])
@settings(max_examples=60)
@given(survey=surveys())
def test_round_trip(tmp_path_factory, form, survey):
    files = write_survey(survey, tmp_path_factory.getbasetemp() / "round-trip", form)
    again = read_survey(*files, detector=survey.detector, session="all" if form == "secr" else ())
    for field in ("traps", "occasions", "effort", "captures", "removed"):
        np.testing.assert_array_equal(getattr(again, field), getattr(survey, field), field)
    assert (again.trap_names, again.animal_names) == (survey.trap_names, survey.animal_names)


def test_formulas_stay_text_and_numbers_stay_numbers(tmp_path):
    frame = pd.DataFrame({"=name": ["=1+1", "@a", "-5", "<b>"], "x": [-1.5, 0, 1, 2]})
    write_csv(frame, tmp_path / "table.csv")
    rows = list(csv.reader((tmp_path / "table.csv").read_text().splitlines()))
    assert [row[0] for row in rows] == ["'=name", "'=1+1", "'@a", "-5", "<b>"]
    assert rows[1][1] == "-1.5"


def test_removals_at_count_detectors_get_a_warning_in_secrs_format(tmp_path):
    survey = Survey.from_arrays([[0, 0]], 2, [[0, 0, 0]], detector="count", removed=[0])
    with pytest.warns(UserWarning, match="secr takes no removals"):
        write_survey(survey, tmp_path, "secr")


def test_a_name_with_a_space_needs_the_plain_format(tmp_path):
    survey = replace(Survey.from_arrays([[0, 0]], 1), trap_names=("big oak",))
    with pytest.raises(InputError, match="'big oak'"):
        write_survey(survey, tmp_path, "secr")
    assert read_survey(*write_survey(survey, tmp_path)).trap_names == ("big oak",)


@settings(max_examples=60, derandomize=True)
@given(survey=surveys())
def test_secr_files_keep_the_rules_of_secrs_reader(tmp_path_factory, survey):
    """The rules are those of read.capthist, read.traps and make.capthist in secr 5.5."""
    captures, _ = write_survey(survey, tmp_path_factory.getbasetemp() / "for-secr", "secr")

    def rows(path):  # like read.table, shlex takes either kind of quote, and # for a comment
        return [
            r for line in path.read_text("utf-8").splitlines() if (r := shlex.split(line, True))
        ]

    call = captures.read_text("utf-8").splitlines()[0]
    files = [captures.with_name(name) for name in re.findall(r"traps\d*\.txt", call)]
    assert len(files) in (1, survey.n_periods)
    for t, count in enumerate(survey.occasions):
        own = [row for row in rows(captures) if row[0] == str(t + 1)]
        traps = rows(files[t % len(files)])
        usage = np.array([row[3:] for row in traps], dtype=float)
        caught = [row for row in own if row[1] != "NONE"]
        assert {len(row) for row in own} == {4} and len(caught) in (0, len(own))
        assert {row[3] for row in caught} <= {row[0] for row in traps}
        assert (usage.shape[1] or max(abs(int(row[2])) for row in own)) == count
        assert "binary.usage = FALSE" in call or np.isin(usage, (0, 1)).all()
        assert (survey.effort[:, survey.period_of == t] == (usage if usage.size else 1)).all()
    dead = {row[1] for row in rows(captures) if row[2].startswith("-")}
    assert len(dead) == (survey.removed >= 0).sum()
