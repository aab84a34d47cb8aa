"""`strauss-scr fit`: fitting a model that the user names."""

import argparse
from typing import TYPE_CHECKING, Any

from strauss_scr.cli import _fitting
from strauss_scr.fitting.options import FitOptions

if TYPE_CHECKING:
    from strauss_scr.fitting.results import Analysis

HELP = "Fit the Strauss and independence models to a survey."
EXAMPLES = """\
examples:
  Both models and a report, with every setting worked out from the survey:
    strauss-scr fit captures.csv traps.csv --out mysurvey

  Traps that hold one animal, with a response to capture that is local to the trap, and sex:
    strauss-scr fit captures.txt traps.txt --out mice --detector single \\
        --formula "lambda ~ bk + sex"

  A population for each session, within a map of the habitat:
    strauss-scr fit captures.txt traps.txt --out years --by session --habitat forest.shp
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _fitting.add_arguments(parser, FitOptions, EXAMPLES)


def run(args: argparse.Namespace) -> int:
    return _fitting.run(args, FitOptions, _analyse)


def _analyse(*given: Any, **running: Any) -> "Analysis":
    from strauss_scr.fitting.analysis import analyse

    return analyse(*given, **running)
