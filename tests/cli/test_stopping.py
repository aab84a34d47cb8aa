"""A fit that is interrupted, or that meets another in its folder, spoils no result."""

import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

from fitting.field import files
from report.surveys import fitted, simulated
from strauss_scr.cli import main
from strauss_scr.sampler.chain import Chain

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="a test cannot press Ctrl-C there")


@pytest.fixture
def out(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/summary.csv").write_text("earlier")
    return tmp_path / "out"


def words_for(out, ess):
    options = ["--out", out, "--model", "independence", "--ess", ess, "--no-report"]
    return ["fit", *map(str, [*files(out.parent), *options])]


def contents(folder):
    return {file.name: file.read_text() for file in folder.iterdir()}


@contextmanager
def endless_fit(out):
    command = [sys.executable, "-m", "strauss_scr", *words_for(out, 1_000_000)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **pipes) as fit:
        try:
            assert any("model: 0%" in line for line in fit.stdout)
            yield fit
        finally:
            fit.kill()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_fit_leaves_the_earlier_result_as_it_was(out, stop):
    with endless_fit(out) as fit:
        fit.send_signal(stop)
        _, errors = fit.communicate(timeout=60)
    assert fit.returncode == 130
    assert "Traceback" not in errors
    assert contents(out) == {"summary.csv": "earlier"}


def test_a_second_fit_is_kept_out_of_the_folder_until_the_first_is_dead(out, capsys):
    with endless_fit(out):
        assert main(words_for(out, 100)) == 2
    assert f"Another fit is writing to {out}" in capsys.readouterr().err
    assert main(words_for(out, 100)) == 0
    assert not list(out.glob(".*"))


def swallowed():
    """As in a destructor, or a callback from the compiler."""
    with pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)


def disguised():
    """As when compiled code calls back into Python."""
    swallowed()
    raise SystemError("returned a result with an exception set")


@pytest.mark.parametrize("interruption", [swallowed, disguised])
def test_an_interruption_whose_exception_is_lost_still_stops_the_fit(
    out, monkeypatch, interruption
):
    run = Chain.run
    with monkeypatch.context() as patch:
        patch.setattr(Chain, "run", lambda *how: interruption() or run(*how))
        assert main([*words_for(out, 100), "--cores", "1"]) == 130
        with pytest.raises(KeyboardInterrupt):
            fitted(simulated(), cores=1)
    assert contents(out) == {"summary.csv": "earlier"}
    assert main(words_for(out, 100)) == 0
