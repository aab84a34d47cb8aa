"""Random terms: how they are written, what they mean, and what they cannot go with."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

import strauss_scr as scr
from report.surveys import DESIGN, DOMAIN, PRIORS, TRUTH, fitted, simulated
from sampler.small import LIMIT
from strauss_scr.model.clumping import cell_tree
from strauss_scr.model.formulas.building import build_design
from strauss_scr.model.formulas.parsing import parse_formulas
from strauss_scr.model.formulas.random_terms import FAMILY, PATCH, TRAP
from strauss_scr.model.formulas.terms.individual import SCORES
from strauss_scr.survey.populations import Population


def design(*formulas):
    return build_design(parse_formulas(formulas), [Population(DESIGN)])


def test_their_names():
    found = design("lambda ~ (1 | trap) + T + (1|animal)", "sigma~(1|animal)", "misread ~ 1")
    assert found.names == ["lambda:T", "lambda:sd(animal)", "rho:sd(animal)", TRAP, "misread"]
    assert np.array(SCORES, float).std() == pytest.approx(1, abs=1e-3)


def test_random_terms_alone_do_not_tie_the_populations_densities():
    assert not design("density ~ (1|patch)").pooled_density
    assert design("density ~ 1 + (1|patch)").pooled_density


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("rho ~ (1|trap)", "none of: lambda"),
        ("lambda ~ (1|trap):T", "cannot be read"),
        ("lambda ~ (T|trap)", "cannot be read"),
        ("misread ~ T", "can have no terms"),
    ],
)
def test_other_forms_are_refused(formula, cause):
    with pytest.raises(scr.InputError, match=cause):
        design(formula)


def test_families_cannot_keep_apart():
    with pytest.raises(scr.InputError, match="Use the independence model"):
        fitted(simulated(), "strauss", formula="density ~ (1|family)")


def test_the_trees_density_integrates_to_one():
    domain = shapely.box(0, 0, 19, 11) - shapely.box(3, 3, 9.5, 6)
    tree, rng = cell_tree(domain, 2.0), np.random.default_rng(1)
    assert 4 * tree.areas[0].sum() == pytest.approx(domain.area)
    points = rng.uniform(0, (19, 11), (12_000, 2))
    triples = points[shapely.contains_xy(domain, *points.T)][:9000].reshape(-1, 3, 2)
    ratios = np.exp([tree.log_density(x, {PATCH: 0.8, FAMILY: 1.5}) for x in triples])
    assert ratios.std() > 0.5
    assert abs(ratios.mean() - 1) < LIMIT * ratios.std() / len(ratios) ** 0.5


def test_the_sd_of_families_is_that_of_a_cells_relative_density():
    truth, ground = replace(TRUTH, n=2000, effects={FAMILY: 1.5}), shapely.box(0, 0, 200, 200)
    centres = scr.simulate_survey(DESIGN, ground, truth, seed=1, formula="D ~ (1|family)").centres
    counts = cell_tree(ground, truth.rho).counts(centres, 0)[:40, :40]
    assert (counts.var() - counts.mean()) / counts.mean() ** 2 == pytest.approx(1.5**2, rel=0.2)


def test_ground_that_is_predicted_is_as_uncertain_as_ground_that_is_sampled():
    options = {"formula": "density ~ (1|family)", "model": "independence", "chains": 2, "ess": 300}
    survey = simulated(truth=replace(TRUTH, effects={FAMILY: 3.0}), formula=options["formula"])
    priors = replace(PRIORS, max_population=600, rho=scr.LogNormal(np.log(5), 1))
    whole, near = (
        scr.fit(survey, DOMAIN.buffer(20), priors=priors, reach=reach, monitor=["n"], **options)
        for reach in (None, 20)
    )
    assert near.posterior["n"].mean() == pytest.approx(whole.posterior["n"].mean().item(), rel=0.1)
    assert near.posterior["n"].std() == pytest.approx(whole.posterior["n"].std().item(), rel=0.2)


def test_a_fit_with_random_terms_comes_back_from_its_file(tmp_path):
    formulas = ["lambda ~ (1|trap) + (1|animal)", "density ~ (1|patch)", "misread ~ 1"]
    saved = fitted(simulated(), "strauss", formula=formulas, monitor=["n"])
    saved.save(tmp_path / "fit.nc")
    loaded = scr.Fit.load(tmp_path / "fit.nc")
    assert loaded.design == saved.design
    assert loaded.parameters_at(3) == saved.parameters_at(3)
