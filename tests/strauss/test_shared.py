"""The table of constants that all domains share, against exact values and fresh simulations."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely

import strauss_scr as scr
from strauss_scr.model.priors import PAPER_PRIORS
from strauss_scr.strauss.constants import cache, shared
from strauss_scr.studies.shared_table.held_out import compare_on
from strauss_scr.studies.shared_table.shapes import held_out
from strauss_scr.studies.shared_table.training import fit_coefficients, training_case

VOLES = shapely.box(0, 0, 110, 159)
STRENGTHS = np.linspace(0, 3, 31)


def test_it_is_exact_without_avoidance_and_for_two_points():
    constants = shared.shared_constants(VOLES, PAPER_PRIORS)
    assert constants.log_constant(0, 10, 200) == pytest.approx(0, abs=1e-9)
    close = (np.pi * 100 * 110 * 159 - 4 / 3 * 1000 * 269 + 5000) / (110 * 159) ** 2
    exact = np.log1p(close * np.expm1(-STRENGTHS))
    np.testing.assert_allclose(constants.log_constant(STRENGTHS, 10, 2), exact, atol=1e-6)


@pytest.mark.parametrize("name", ["holes", "strip", "patches", "few-animals"])
@pytest.mark.parametrize(("a", "spacings"), [(0.3, 0.8), (1.5, 0.7), (2.9, 0.4)])
def test_its_mean_pairs_are_those_of_a_domain_that_it_never_saw(name, a, spacings):
    domain, n = held_out()[name]
    b = spacings * (domain.area / n) ** 0.5
    constants = shared.shared_constants(domain, replace(PAPER_PRIORS, ranges=(b,)))
    mean, se = scr.mean_close_pairs(domain, a=a, b=b, n=n, draws=5000, seed=1)
    assert abs(constants.mean_pairs(a, b, n) - mean) < 4 * se + 0.003 * mean


@pytest.mark.parametrize(
    ("domain", "changes", "covered"),
    [
        (VOLES, {}, True),
        (VOLES, {"max_strength": 4}, False),
        (VOLES, {"max_population": 400}, False),
        (VOLES, {"max_population": 2500, "ranges": (1.0,)}, True),
        (VOLES, {"max_population": 2501, "ranges": (1.0,)}, False),
        (shapely.box(0, 0, 30, 600), {}, False),
    ],
)
def test_a_fit_simulates_constants_only_beyond_its_region(domain, changes, covered, monkeypatch):
    def refuse(*_, **__):
        raise TimeoutError

    monkeypatch.setattr(cache, "build_constants", refuse)
    survey, priors = scr.Survey.from_arrays([[15, 15]], 2), replace(PAPER_PRIORS, **changes)
    try:
        scr.fit(survey, domain, priors=priors, draws=4, warmup=0, chains=1)
    except TimeoutError:
        assert not covered
    else:
        assert covered


def test_fitting_recovers_the_table_from_its_own_mean_pairs(tmp_path):
    def slopes(coefficients, number):
        domain, b, n = training_case(number, seed=1)
        low, high = (
            shared.log_constants(coefficients, domain, b, STRENGTHS + step, np.array([n]))[:, 0]
            for step in (-1e-4, 1e-4)
        )
        return (low - high) / 2e-4

    shipped = shared.shipped_coefficients()
    pairs = pd.concat(
        pd.DataFrame({"case": k, "a": STRENGTHS, "mean_pairs": slopes(shipped, k), "se": 0.0})
        for k in range(80)
    )
    fit_coefficients(pairs, seed=1).to_csv(tmp_path / "coefficients.csv", index=False)
    found = shared.read_coefficients(tmp_path / "coefficients.csv")
    np.testing.assert_allclose(slopes(found, 100), slopes(shipped, 100), rtol=1e-3)


@pytest.mark.slow
def test_the_held_out_study_passes_the_table_and_fails_one_without_triples():
    def worst(coefficients):
        table = compare_on("patches", coefficients, shifts=150_000, seed=1)
        return table.shift_log_factor.abs().max()

    assert worst(shared.shipped_coefficients()) < 0.15
    assert worst(np.zeros(shared.SHAPE)) > 1
