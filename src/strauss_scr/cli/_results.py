"""What follows a fit: the chains are made safe first, and only then is anything drawn."""

import sys
import traceback
import warnings
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from strauss_scr.files import staged

if TYPE_CHECKING:
    from strauss_scr.fitting.results import Analysis

REPORT = ("report.html", "report-data")
FIT = ("posterior-*.nc", "survey.npz", "settings.json", "summary.csv", "evidence.json", "terms.csv")


def save_fit(analysis: "Analysis", out: Path, provenance: dict[str, Any]) -> None:
    """Replace any earlier fit and its report. Whole posteriors are kept even if a table fails."""
    failure = None
    with staged(out, stale=FIT + REPORT) as folder:
        try:
            analysis.save(folder, provenance)
        except Exception as error:
            if not all((folder / f"posterior-{model}.nc").exists() for model in analysis.fits):
                raise
            failure = error
    if failure:
        raise OSError(
            f"The posteriors are in {out}, but not every table: {_cause(failure)}"
        ) from failure


def conclude(analysis: "Analysis", out: Path, *, report: bool) -> bool:
    """Print a saved fit's answers, then draw its report if that is wanted. True if it was drawn."""
    from strauss_scr.report.terminal import answers

    if report:
        with suppress(Exception):  # the report will meet the same fault, and say what it was
            _ = analysis.checks
    print(f"\n{answers(analysis)}\n\nEstimates and posteriors: {out}", flush=True)
    if not report:
        return False
    print("Drawing the report...", flush=True)
    try:
        from strauss_scr.report.survey_page import write_report

        with staged(out, stale=REPORT) as folder, warnings.catch_warnings(record=True) as raised:
            write_report(analysis, folder)
    except Exception as error:
        print(
            f"WARNING: the report could not be written: {_cause(error)}\n"
            f'The fit is saved. To try again: strauss-scr report "{out}"',
            file=sys.stderr,
        )
        return False
    for warning in dict.fromkeys(str(warning.message) for warning in raised):
        print(f"WARNING: {warning}", file=sys.stderr)
    print(f"Report: {out / 'report.html'}")
    return True


def _cause(error: Exception) -> str:
    """One line, with enough in it to report a fault."""
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{error} ({type(error).__name__} in {Path(place.filename).name}, line {place.lineno})"
