"""What `fit` and `estimate` share: from a survey's files to a folder of results."""

import argparse
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from strauss_scr.cli._fit_help import grouped_by_task
from strauss_scr.cli._flags import add_flags, options_from
from strauss_scr.cli._progress import shown_progress
from strauss_scr.cli._results import conclude, save_fit
from strauss_scr.errors import InputError
from strauss_scr.files import claimed
from strauss_scr.fitting.options import FitOptions

if TYPE_CHECKING:
    from strauss_scr.fitting.results import Analysis


def add_arguments(parser: argparse.ArgumentParser, model: type[FitOptions], examples: str) -> None:
    group_of, parser.epilog = grouped_by_task(parser), examples
    parser.add_argument(
        "captures", type=Path, metavar="CAPTURES", help="the capture file, or a workbook with both"
    )
    parser.add_argument(
        "traps", type=Path, nargs="*", metavar="TRAPS", help="the trap file, or one per session"
    )
    group_of("out").add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="the results folder"
    )
    group_of("no_report").add_argument(
        "--no-report", action="store_true", help="write estimates and posteriors only"
    )
    add_flags(parser, model, group_of)
    group_of("cores").add_argument(
        "--cores", type=int, metavar="N", help="how many to use (default: all)"
    )


def run(
    args: argparse.Namespace, model: type[FitOptions], analyse: Callable[..., "Analysis"]
) -> int:
    options = options_from(args, model)
    if args.cores is not None and args.cores < 1:
        raise InputError(f"--cores {args.cores}: it must be 1 or more.")
    with claimed(args.out):  # which also shows, before the fit, that the folder can be written
        _fit(args, options, analyse)
    return 0


def _fit(args: argparse.Namespace, options: FitOptions, analyse: Callable[..., "Analysis"]) -> None:
    with shown_progress() as (progress, say):
        from strauss_scr.workflow.provenance import describe

        # Hashed now, as files may move during a long fit. The reader names any that are missing.
        inputs = [args.captures, *args.traps, *options.input_files()]
        provenance = describe({}, [path for path in inputs if os.access(path, os.R_OK)])
        traps = args.traps if len(args.traps) > 1 else next(iter(args.traps), None)
        analysis = analyse(
            args.captures, traps, options, cores=args.cores, progress=progress, say=say
        )
    save_fit(analysis, args.out, provenance | {"config": analysis.settings})
    conclude(analysis, args.out, report=not args.no_report)
