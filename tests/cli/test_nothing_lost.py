"""Whatever goes wrong after the chains have run, they are kept. A stored fit stands in for them."""

import dataclasses
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from strauss_scr.cli import main
from strauss_scr.fitting import analysis
from strauss_scr.report import survey_page
from strauss_scr.survey.archive import load_inputs, save_inputs
from workflow.runs import ROOT

STORED = ROOT / "tests/released/46da3a9/survey"
EXAMPLE = [str(ROOT / "data/example" / name) for name in ("captures.csv", "traps.csv")]


@pytest.fixture
def out(tmp_path):
    """A folder with an earlier fit and its report."""
    (tmp_path / "out/report-data").mkdir(parents=True)
    for name in ("summary.csv", "report.html", "report-data/checks.csv"):
        (tmp_path / "out" / name).write_text("earlier")
    return tmp_path / "out"


@pytest.fixture
def asked(monkeypatch):
    """Replace the fitting by the stored fit, and list the files that it was given."""
    calls = []

    def analyse(captures, traps, *_, **__):
        calls.append((captures, traps))
        return analysis.Analysis.load(STORED)

    monkeypatch.setattr(analysis, "analyse", analyse)
    return calls


def raising(error):
    def fail(*_):
        raise error

    return fail


@pytest.mark.parametrize(("error", "status"), [(ValueError("no ink"), 0), (KeyboardInterrupt, 130)])
def test_a_report_that_fails_costs_no_posterior_and_leaves_no_stale_page(
    error, status, out, asked, monkeypatch, capsys
):
    monkeypatch.setattr(survey_page, "write_report", raising(error))
    assert main(["fit", *EXAMPLE, "--out", str(out)]) == status
    assert set(analysis.Analysis.load(out).fits) == {"strauss", "independence"}
    assert not [*out.glob("report*"), *out.glob(".*")]
    printed = capsys.readouterr()
    assert "independence" in printed.out
    assert ("no ink" in printed.err and "strauss-scr report" in printed.err) == (status == 0)


def test_a_table_that_fails_costs_no_posterior(out, asked, monkeypatch, capsys):
    monkeypatch.setattr("strauss_scr.fitting.stored.write_csv", raising(ValueError("no table")))
    assert main(["fit", *EXAMPLE, "--out", str(out)]) == 1
    assert len(list(out.glob("posterior-*.nc"))) == 2
    assert not (out / "summary.csv").exists()
    assert "no table" in capsys.readouterr().err


def test_a_file_held_open_as_on_windows_costs_neither_fit(out, asked, monkeypatch, capsys):
    replace = Path.replace

    def unless_open(source, target):
        if out / "summary.csv" in (source, target):
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", unless_open)
    assert main(["fit", *EXAMPLE, "--out", str(out)]) == 1
    (kept,) = out.glob("new-*")
    assert len(analysis.Analysis.load(kept).fits) == 2
    for name in ("summary.csv", "report.html", "report-data/checks.csv"):
        assert (out / name).read_text() == "earlier"
    assert str(kept) in capsys.readouterr().err


@pytest.mark.parametrize("count", [0, 1, 2])
def test_a_folder_and_any_number_of_trap_files_are_passed_on_and_hashed(
    count, out, asked, tmp_path
):
    folder = ROOT / "data/example"
    traps = [Path(shutil.copy(EXAMPLE[1], tmp_path / f"{i}.csv")) for i in range(count)]
    assert main(["fit", str(folder), *map(str, traps), "--out", str(out), "--no-report"]) == 0
    assert asked == [(folder, traps if count > 1 else traps[0] if traps else None)]
    hashed = json.loads((out / "settings.json").read_text())["provenance"]["inputs"]
    assert {*EXAMPLE, *map(str, traps)} <= set(hashed)
    assert not list(out.glob("report*"))


def test_a_stored_fit_is_drawn_again_even_if_its_projection_has_no_esri_form(tmp_path, capsys):
    out = shutil.copytree(STORED, tmp_path / "out")
    surveys, covariates = load_inputs(out / "survey.npz")
    save_inputs(
        out / "survey.npz", {"": dataclasses.replace(surveys[""], crs="EPSG:5515")}, covariates
    )
    (out / "report-data/stale.csv").touch()
    assert main(["report", str(out)]) == 0
    assert "WARNING: density.asc has no .prj file, as EPSG:5515" in capsys.readouterr().err
    assert (out / "report-data/density.asc").exists()
    assert (out / "report.html").stat().st_size
    assert not (out / "report-data/stale.csv").exists()
    assert (out / "summary.csv").read_bytes() == (STORED / "summary.csv").read_bytes()


@pytest.mark.parametrize("name", ["settings.json", "survey.npz", "posterior-strauss.nc"])
@pytest.mark.parametrize("harm", [Path.unlink, lambda path: path.write_text("cut")])
def test_a_missing_or_damaged_fit_is_refused(name, harm, tmp_path, capsys):
    out = shutil.copytree(STORED, tmp_path / "out")
    harm(out / name)
    assert main(["report", str(out)]) == 2
    assert str(out) in capsys.readouterr().err


def test_no_report_draws_nothing_and_any_name_prints_in_cp1252(tmp_path, monkeypatch):
    program = (
        "import sys; from strauss_scr.cli import main; status = main()\n"
        "assert not {'matplotlib', 'jinja2'} & set(sys.modules); sys.exit(status)"
    )
    words = ["fit", *EXAMPLE, "--out", "Łódź", "--no-report", "--model", "independence"]
    words += ["--ess", "50", "--chains", "2", "--buffer", "60", "--max-population", "300"]
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    fit = subprocess.run([sys.executable, "-c", program, *words], cwd=tmp_path, capture_output=True)
    assert fit.returncode == 0, fit.stderr
    assert r"\u0141ód\u017a" in fit.stdout.decode("cp1252")
    assert (tmp_path / "Łódź/posterior-independence.nc").exists()
    assert not list((tmp_path / "Łódź").glob("report*"))
