"""Defaults follow the survey's own scale, and limits that bind are raised or warned of."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

import strauss_scr as scr
from fitting.field import analysed, files
from report.surveys import DESIGN, DOMAIN, PRIORS, TRUTH, fitted, simulated
from strauss_scr.errors import FitWarning
from strauss_scr.fitting import adequacy, pilot
from strauss_scr.strauss import crowding


def test_bears_get_priors_a_thousand_times_as_wide_as_voles(tmp_path):
    big = replace(DESIGN, traps=DESIGN.traps * 1000)
    voles, _ = analysed(files(tmp_path / "voles"), model="independence")
    bears, said = analysed(
        files(tmp_path / "bears", big, big.rectangle(16_000), rho=5000), model="independence"
    )
    small, large = (analysis.fits["independence"] for analysis in (voles, bears))
    assert bears.settings["buffer"] == pytest.approx(1000 * voles.settings["buffer"], rel=0.1)
    assert large.priors.ranges[-1] == pytest.approx(1000 * small.priors.ranges[-1], rel=0.1)
    assert large.posterior["rho"].mean() == pytest.approx(5000, rel=0.15)
    assert f"--buffer {bears.settings['buffer']:g}" in said
    assert not bears.warnings


def test_a_narrow_buffer_is_warned_of_with_a_better_one(tmp_path):
    analysis, _ = analysed(files(tmp_path), model="independence", buffer=8)
    (warning,) = analysis.warnings
    assert "density is inflated" in warning
    assert float(warning.split("--buffer ")[1].rstrip(".")) == pytest.approx(4 * TRUTH.rho, rel=0.2)


def test_a_users_own_limit_on_n_is_kept_and_warned_of(tmp_path):
    analysis, _ = analysed(files(tmp_path), model="independence", buffer=20, max_population=60)
    assert analysis.fits["independence"].priors.max_population == 60
    assert "Try --max-population 120" in analysis.warnings[0]


def test_a_default_limit_on_n_is_raised(tmp_path, monkeypatch):
    monkeypatch.setattr(pilot, "HEADROOM", 0)
    analysis, said = analysed(files(tmp_path), model="independence")
    assert "comes near its limit" in said
    assert "fitting again" in said
    assert not analysis.warnings


@pytest.mark.parametrize("given", [None, (2, 4, 6)])
def test_ranges_that_b_presses_on_are_kept_and_warned_of(tmp_path, monkeypatch, given):
    monkeypatch.setattr(pilot, "range_grid", lambda _: (2.0, 4.0, 6.0))
    paths = files(tmp_path, n=45, a=3, b=8, rho=4, lambda_=3)
    analysis, said = analysed(paths, model="strauss", buffer=16, ranges=given)
    assert analysis.fits["strauss"].priors.ranges == (2, 4, 6)
    assert "fitting again" not in said
    assert "piled on the largest range, 6 m" in analysis.warnings[0]
    assert "Try --ranges" in analysis.warnings[0]


def crowding_of(result):
    priors = result.priors
    a, b = priors.max_strength, priors.ranges[-1]
    return crowding.crowding(a, b, priors.max_population, result.ground.area)


@pytest.mark.parametrize("longest", [1.0, 0.85])
def test_a_strauss_fit_that_presses_on_n_keeps_its_ranges_and_stays_out_of_the_packed_corner(
    tmp_path, monkeypatch, longest
):
    def always_pressed(result, *_):
        yield adequacy.Shortfall("max_population", 999, "It is near its limit.")

    monkeypatch.setattr(pilot, "spacing", lambda *_: np.inf)
    monkeypatch.setattr(pilot, "range_grid", lambda safe: (longest * safe / 2, longest * safe))
    paths = files(tmp_path)
    first = analysed(paths, model="strauss", buffer=20)[0].lead
    monkeypatch.setattr("strauss_scr.fitting.pipeline.shortfalls", always_pressed)
    analysis, _ = analysed(paths, model="strauss", buffer=20)
    assert analysis.lead.priors.ranges == first.priors.ranges
    assert (analysis.lead.priors.max_population > 1.3 * first.priors.max_population) == (
        longest < 1
    )
    assert 0.8 * crowding.LIMIT < crowding_of(analysis.lead) <= crowding.LIMIT
    assert "Try --max-population 999" in analysis.warnings[-1]


def test_an_l_shaped_habitat_holds_every_centre_and_sets_the_density(tmp_path):
    habitat = DOMAIN - shapely.box(30, 30, 100, 100)
    design = scr.Survey.from_arrays(DESIGN.traps[shapely.contains_xy(habitat, *DESIGN.traps.T)], 8)
    np.savetxt(tmp_path / "habitat.txt", habitat.exterior.coords)
    paths = files(tmp_path, design, habitat, n=45)
    analysis, _ = analysed(paths, habitat=tmp_path / "habitat.txt", ranges=(4, 8))
    for result in analysis.fits.values():
        centres = np.vstack([result.centres_at(k) for k in range(result.centres.sizes["snapshot"])])
        assert shapely.intersects_xy(habitat, *centres.T).all()
        np.testing.assert_allclose(
            result.posterior["density"], result.posterior["n"] / habitat.area * 10_000
        )


def test_a_fit_that_stops_at_the_cap_says_so_loudly():
    with pytest.warns(FitWarning, match="NOT CONVERGED"):
        result = fitted(simulated(), ess=10_000, max_draws=100)
    assert not result.converged
    assert "the target is 10000" in result.warnings[0]


def test_chains_run_until_every_parameter_meets_the_target():
    summary = fitted(simulated(), "strauss", ess=600).summary()
    assert summary.ess.min() >= 600
    assert summary.rhat.max() < 1.01


def test_the_seed_decides_the_draws_and_the_cores_do_not():
    one, two, other = (
        fitted(simulated(), "strauss", cores=cores, seed=seed).posterior
        for cores, seed in [(1, 1), (2, 1), (1, 2)]
    )
    assert one.identical(two)
    assert not one["rho"].equals(other["rho"])


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"max_population": 5}, "below the"),
        ({"max_population": 100_001}, "limit of 100,000"),
        ({"ranges": [0, 1]}, "positive and rising"),
        ({"model": "poisson"}, "strauss or independence"),
        ({"method": "exchange", "schedule": "published"}, "table of constants only"),
    ],
)
def test_impossible_settings_are_refused(settings, cause):
    with pytest.raises(scr.InputError, match=cause):
        scr.fit(simulated(), DOMAIN, priors=PRIORS, **settings)
