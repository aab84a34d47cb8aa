"""`strauss-scr fit`: from a survey's files to a folder of results."""

import argparse
import signal
from pathlib import Path

from strauss_scr.cli._flags import add_flags, options_from
from strauss_scr.cli._progress import shown_progress
from strauss_scr.errors import InputError
from strauss_scr.files import staged
from strauss_scr.fitting.options import FitOptions

HELP = "Fit the Strauss and independence models to a survey."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("captures", type=Path, help="the capture file, or a workbook with both")
    parser.add_argument("traps", type=Path, nargs="?", help="the trap file")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the results folder")
    parser.add_argument("--cores", type=int, metavar="N", help="how many to use (default: all)")
    add_flags(parser, FitOptions)


def run(args: argparse.Namespace) -> int:
    options = options_from(args, FitOptions)
    if args.cores is not None and args.cores < 1:
        raise InputError(f"--cores {args.cores}: it must be 1 or more.")
    # A queue's time limit, or `kill`, should tidy up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with staged(args.out, stale="posterior-*.nc") as folder, shown_progress() as (progress, say):
        from strauss_scr.fitting.analysis import analyse

        analysis = analyse(
            args.captures, args.traps, options, cores=args.cores, progress=progress, say=say
        )
        progress("Report", 0)
        from strauss_scr.report.survey_page import write_report
        from strauss_scr.report.terminal import answers
        from strauss_scr.workflow.provenance import describe

        inputs = [args.captures, *filter(None, [args.traps]), *options.input_files()]
        analysis.save(folder, describe(analysis.settings, inputs))
        write_report(analysis, folder)
    print(f"\n{answers(analysis)}\n\nReport: {args.out / 'report.html'}")
    return 0
