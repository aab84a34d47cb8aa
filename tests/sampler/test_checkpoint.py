"""A fit that is stopped resumes to the same numbers."""

from dataclasses import replace

import pytest

from fitting.field import files
from report.surveys import DESIGN
from strauss_scr.fitting.analysis import analyse
from strauss_scr.fitting.options import FitOptions
from strauss_scr.sampler import checkpoint, run
from strauss_scr.sampler.chain import Chain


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
