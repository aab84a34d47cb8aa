"""Formulas: the effects that they make, and those that are refused."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from report.surveys import PRIORS, simulated
from strauss_scr.errors import InputError
from strauss_scr.fitting.specifying import complete
from strauss_scr.model.formulas.parsing import parse_formulas
from strauss_scr.model.specification import Specification
from strauss_scr.survey.populations import Population


@pytest.fixture(scope="module")
def specify():
    survey = simulated()
    m, sex = survey.n_animals, np.resize(["M", "F", ""], survey.n_animals)
    weight = np.linspace(0, 30, m)
    animals = {"sex": sex, "weight": weight, "grams": 1000 * weight, "site": np.full(m, "A")}
    unused = ~np.isin(np.arange(survey.n_traps), survey.captures[:, 2])
    traps = {"make": np.where(unused, "wire", "box"), "trap age": np.arange(survey.n_traps) % 3.0}
    populations = [Population(replace(survey, animal_covariates=animals, trap_covariates=traps))]
    return lambda *formulas: complete(Specification(PRIORS), populations, formulas, ())


@pytest.mark.parametrize(
    ("formula", "effects"),
    [
        ("lambda ~ 1", []),
        ("lambda ~ sex * bk", ["lambda:sex=M", "lambda:bk", "lambda:sex=M:bk"]),
        ("lambda ~ sex:bk", ["lambda:sex=F:bk", "lambda:sex=M:bk=0", "lambda:sex=M:bk"]),
        ("sigma ~ sqrt(weight) + I(T^2)", ["rho:sqrt(weight)", "rho:I(T^2)"]),
        ("g0 ~ C(`trap age`)", ["lambda:trap age=1", "lambda:trap age=2"]),
        ("lambda0 ~ h2", ["lambda:h2=2"]),
    ],
)
def test_effects_follow_the_rules_of_r(specify, formula, effects):
    assert [effect.name for effect in specify(formula)[0].design.effects] == effects


def test_a_name_of_secrs_gets_a_note(specify):
    assert "not on the logit of g0" in specify("g0 ~ b")[1][0]


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("lambda ~ age", "no term 'age'.*animals: sex, weight"),
        ("lambda ~ site", r"site is constant \(A\)"),
        ("lambda ~ weight + grams", "lambda:weight, lambda:grams are collinear"),
        ("lambda ~ t + T", "collinear"),
        ("lambda ~ make", "no captures with make=wire"),
        ("lambda ~ log(weight)", "undefined where weight is 0"),
        ("lambda ~ log(sex)", "needs numbers"),
        ("lambda ~ 0 + sex", "keep its intercept"),
        ("density ~ sex", "Give --by sex"),
        ("density ~ Session", "--by session"),
        ("p ~ sex", "on the left"),
        ("lambda ~ (b + B + bk + Bk + t)^9", "too many terms"),
    ],
)
def test_refusals_name_the_cause(specify, formula, cause):
    with pytest.raises(InputError, match=cause):
        specify(formula)


@pytest.mark.parametrize("code", ["open({!r}, 'w')", "{{open({!r}, 'w')}}", "log(open({!r}, 'w'))"])
def test_a_formula_is_never_run(tmp_path, specify, code):
    with pytest.raises(InputError):
        specify("lambda ~ " + code.format(str(tmp_path / "made")))
    assert not list(tmp_path.iterdir())


@given(st.lists(st.sampled_from([*"+-*:/^()|~`{}[]'., 012", "b", "sex", "log(", "%in%", "é"])))
def test_any_text_is_parsed_or_refused(words):
    text = "lambda ~ " + "".join(words)
    try:
        assert parse_formulas([text])["lambda"].text == text
    except InputError as error:
        assert "formula" in str(error)


@pytest.mark.parametrize("right", ["1", "bk", "sex+T + sex", "a_1 +  if + B2", "I + C"])
def test_a_plain_sum_is_read_as_formulaic_reads_it(right):
    plain, bracketed = (parse_formulas([f"rho ~ {x}"])["rho"] for x in (right, f"({right})"))
    assert plain.terms == bracketed.terms
