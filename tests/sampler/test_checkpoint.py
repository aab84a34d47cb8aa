"""A fit that is stopped resumes to the same numbers."""

from dataclasses import replace

import pytest

from fitting.field import files
from report.surveys import DESIGN, DOMAIN, PRIORS, simulated
from strauss_scr.fitting.analysis import analyse
from strauss_scr.fitting.options import FitOptions
from strauss_scr.fitting.specifying import complete
from strauss_scr.model.priors import LogNormal
from strauss_scr.model.specification import Specification
from strauss_scr.sampler import checkpoint, run
from strauss_scr.sampler.chain import Chain
from strauss_scr.sampler.layout.site import lay_out
from strauss_scr.sampler.problem import Problem
from strauss_scr.survey.populations import Population


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"detector": "single", "formula": "lambda ~ bk + h2"},
        pytest.param({"method": "exchange"}, marks=pytest.mark.slow),
    ],
    ids=str,
)
@pytest.mark.parametrize("damaged", [False, True])
def test_it_resumes_where_it_stopped(tmp_path, monkeypatch, options, damaged):
    saved, calls, advance = tmp_path / "saved", [], Chain.run
    saved.mkdir()
    monkeypatch.setattr(checkpoint, "cache_folder", lambda _: saved)
    monkeypatch.setattr(checkpoint, "INTERVAL", 0)
    monkeypatch.setattr(run, "ROWS_PER_CALL", 1)
    monkeypatch.setattr(Chain, "run", lambda *how: calls.append(1) or advance(*how))
    paths = files(tmp_path, replace(DESIGN, detector=options.get("detector", "multi")))
    limits = {"buffer": 20, "max_population": 140, "ranges": (4, 8), "max_draws": 500}
    settings = FitOptions(model="strauss", chains=2, **limits, **options)

    def analysed(patience=None):
        def watch(task, _):
            if task == "Strauss model" and patience and len(calls) >= patience:
                raise KeyboardInterrupt

        calls.clear()
        return analyse(*paths, settings, cores=1, progress=watch).lead

    whole, needed = analysed(), len(calls)
    assert not list(saved.iterdir())
    with pytest.raises(KeyboardInterrupt):
        analysed(patience=needed - 8)
    if damaged:
        next(saved.glob("*/state.npz")).write_bytes(b"PK")
    resumed = analysed()
    assert needed - len(calls) == (0 if damaged else 12)
    assert resumed.posterior.identical(whole.posterior)
    assert resumed.centres.identical(whole.centres)


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"rho": LogNormal(PRIORS.rho.log_mean, PRIORS.rho.log_sd * (1 + 1e-9))},
        {"lambda_": LogNormal(PRIORS.lambda_.log_mean + 1e-9, PRIORS.lambda_.log_sd)},
        {"effect_sd": PRIORS.effect_sd * (1 + 1e-9)},
    ],
    ids=lambda change: str(*change),
)
def test_another_prior_is_another_run_even_if_warm_up_ends_in_the_same_state(change):
    def folder(priors):
        populations = [Population(simulated())]
        spec = Specification(priors, "independence")
        spec, _ = complete(spec, populations, ["lambda ~ b"], ())
        chain = Chain(lay_out([Problem(populations[0].survey, DOMAIN, spec)]), seed=1)
        return checkpoint.Checkpoint([chain], ()).folder

    assert (folder(replace(PRIORS, **change)) == folder(PRIORS)) == (not change)
