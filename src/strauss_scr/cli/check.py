"""`strauss-scr check`: read a survey, and say what is in it."""

import argparse
import json
import sys
from pathlib import Path

from strauss_scr.cli._flags import add_flags, options_from
from strauss_scr.errors import InputError
from strauss_scr.reading.options import ReadOptions
from strauss_scr.reading.surveys.assembly import read_survey
from strauss_scr.survey.estimable import animals_that_moved, require_estimable

HELP = "Read and check a survey, without fitting it."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("captures", type=Path, help="the captures, or a workbook with both tables")
    parser.add_argument("traps", type=Path, nargs="?", help="the traps")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_flags(parser, ReadOptions)


def run(args: argparse.Namespace) -> int:
    survey = read_survey(args.captures, args.traps, **options_from(args, ReadOptions).for_reading())
    facts: dict[str, object] = {
        "animals": survey.n_animals,
        "captures": survey.n_captures,
        "traps": survey.n_traps,
        "occasions": survey.n_occasions,
        "periods": survey.n_periods,
        "animals_that_moved": animals_that_moved(survey),
        "detector": survey.detector,
    }
    notes, estimable = list(survey.notes), True
    try:
        require_estimable(survey)
    except InputError as error:
        notes, estimable = [*notes, f"Warning: {error}"], False
    if args.json:
        print(json.dumps({**facts, "crs": survey.crs, "estimable": estimable, "notes": notes}))
        return 0
    width, height = survey.traps.max(axis=0) - survey.traps.min(axis=0)
    facts["extent_of_traps"] = f"{width:,.0f} m x {height:,.0f} m"
    lines = [f"{name.replace('_', ' '):<20}{value}" for name, value in facts.items()]
    # Notes quote users' names, which the terminal's encoding may not have.
    encoding = sys.stdout.encoding or "utf-8"
    print("\n".join([*lines, "", *notes]).encode(encoding, "backslashreplace").decode(encoding))
    return 0
