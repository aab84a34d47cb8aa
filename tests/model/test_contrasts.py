"""Design matrices, against those of R's model.matrix."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.linalg import matrix_rank

from report.surveys import DESIGN, simulated
from strauss_scr.model.formulas.building import build_design
from strauss_scr.model.formulas.parsing import parse_formulas
from strauss_scr.survey.populations import Population

LINES = (Path(__file__).parent / "model-matrix.txt").read_text().splitlines()
LEVELS = {"b": [0, 1], "bk": [0, 1], "h2": ["1", "2"], "t": ["1", "2", "3"], "sex": ["F", "M"]}
ROWS = 300


@pytest.fixture(scope="module")
def design_of():
    survey = simulated(replace(DESIGN, occasions=(3,), effort=DESIGN.effort[:, :3]))
    m = survey.n_animals
    animals = {"sex": np.resize(["F", "M"], m), "weight": np.linspace(20, 40, m)}
    days = {"rain": np.array([1.0, 2.0, 9.0])}
    populations = [Population(replace(survey, animal_covariates=animals, occasion_covariates=days))]
    return lambda text: build_design(parse_formulas([text]), populations)


@pytest.mark.parametrize("line", LINES)
def test_a_formula_is_the_model_that_it_is_in_r(design_of, line):
    terms, names = line.split(" | ")
    rng = np.random.default_rng(1)
    values = {name: rng.choice(levels, ROWS) for name, levels in LEVELS.items()}
    values |= {name: rng.uniform(0, 10, ROWS) for name in ("weight", "rain", "T")}

    def in_r(factor):
        if factor in values:
            return values[factor]
        name, level = re.fullmatch("(.+)(.)", factor).groups()
        return values[name].astype(str) == level

    columns = (np.prod([in_r(factor) for factor in name.split(":")], 0) for name in names.split())
    theirs = np.column_stack([np.ones(ROWS), *columns])
    effects = design_of(f"lambda ~ {terms}").effects
    ours = np.column_stack([np.ones(ROWS), *(effect.column(values) for effect in effects)])
    assert ours.shape[1] == matrix_rank(ours) == matrix_rank(theirs)
    assert matrix_rank(np.hstack([ours, theirs])) == ours.shape[1]
    if matrix_rank(theirs) == theirs.shape[1]:  # so nothing is left out, and the names agree too
        spelt = (re.sub(r"\b(bk?)\b(?!=)", r"\g<1>1", e.label).replace("=", "") for e in effects)
        assert {frozenset(name.split(":")) for name in spelt} == {
            frozenset(name.split(":")) for name in names.split()
        }

    typical = {name: levels[0] for name, levels in LEVELS.items()}
    typical |= {"weight": 30.0, "rain": 4.0, "T": 0.0}
    assert [effect.column(typical) for effect in effects] == pytest.approx([0] * len(effects))


def test_the_widest_range_allows_for_slopes_that_start_from_no_weight(design_of):
    design = design_of("rho ~ sex:weight")
    sizes = {"rho:sex=F:weight": -0.02, "rho:sex=M:weight": 0.01}
    heavy_male = {"sex": "M", "weight": 30 + 2 * design.effects[0].spread}
    assert design.widest(sizes) == pytest.approx(np.exp(design.log_ratio("rho", sizes, heavy_male)))
