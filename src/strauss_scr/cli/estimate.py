"""`strauss-scr estimate`: how many animals, from one posterior that weighs every doubtful term."""

import argparse
from typing import TYPE_CHECKING, Any

from strauss_scr.cli import _fitting
from strauss_scr.fitting.options import EstimateOptions

if TYPE_CHECKING:
    from strauss_scr.fitting.results import Analysis

HELP = "Estimate the number of animals, allowing for whatever the survey may show."
EXAMPLES = """\
Any option that you give is kept as you gave it. Every other term may be present or absent,
and the answer includes that doubt.

examples:
  Live traps:
    strauss-scr estimate captures.csv traps.csv --out mysurvey

  Cameras, within a map of the habitat:
    strauss-scr estimate records.csv cameras.csv --out cats --detector proximity --habitat park.shp
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _fitting.add_arguments(parser, EstimateOptions, EXAMPLES)


def run(args: argparse.Namespace) -> int:
    return _fitting.run(args, EstimateOptions, _estimate)


def _estimate(captures: Any, traps: Any, options: EstimateOptions, **running: Any) -> "Analysis":
    from strauss_scr.fitting.estimation.answer import estimate

    return estimate(captures, traps, **running, **options.model_dump(exclude_unset=True))
