"""`strauss-scr compare`: rank fits of one survey."""

import argparse
import json
from pathlib import Path

from strauss_scr.errors import InputError

HELP = "Rank fits of one survey, by how well each predicts an animal that is left out."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folders", nargs="+", metavar="DIR", help="folders that fit wrote")
    parser.add_argument("--json", action="store_true", help="print a JSON list, best first")


def run(args: argparse.Namespace) -> int:
    for folder in args.folders:
        if not Path(folder, "settings.json").is_file():
            raise InputError(f"{folder} is not a folder that fit wrote: it has no settings.json.")
    from strauss_scr.fitting.ranking import compare
    from strauss_scr.fitting.results import Analysis
    from strauss_scr.report.terminal import ranking

    table = compare({folder: Analysis.load(folder) for folder in args.folders})
    print(json.dumps(table.to_dict("records")) if args.json else ranking(table))
    return 0
