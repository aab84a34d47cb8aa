"""`strauss-scr report`: draw a stored fit's report again."""

import argparse
from pathlib import Path
from typing import get_args
from zipfile import BadZipFile

from strauss_scr.cli._results import conclude
from strauss_scr.errors import InputError
from strauss_scr.files import claimed
from strauss_scr.fitting.options import FitOptions
from strauss_scr.model.choices import Per

HELP = "Draw the report of a stored fit, without fitting it again."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a folder that `fit` wrote")
    for name, choices in (("per", get_args(Per)), ("title", None)):
        text = FitOptions.model_fields[name].description
        parser.add_argument(f"--{name}", choices=choices, help=text)


def run(args: argparse.Namespace) -> int:
    if not (args.folder / "settings.json").is_file():
        raise InputError(f"{args.folder} holds no fit. Give the folder that was `fit`'s --out.")
    from strauss_scr.fitting.results import Analysis

    with claimed(args.folder):
        try:
            analysis = Analysis.load(args.folder).presented(args.per, args.title)
        except InputError:
            raise
        except (OSError, EOFError, KeyError, TypeError, ValueError, BadZipFile) as error:
            raise InputError(f"{args.folder}: the stored fit is damaged ({error}).") from error
        return 0 if conclude(analysis, args.folder, report=True) else 1
