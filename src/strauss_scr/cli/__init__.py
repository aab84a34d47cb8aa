"""The `strauss-scr` command. Each public module of this package is one subcommand."""

import argparse
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module

import strauss_scr
from strauss_scr.errors import InputError


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="strauss-scr", description=strauss_scr.__doc__)
    parser.add_argument("--version", action="version", version=strauss_scr.__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for found in pkgutil.iter_modules(__path__):
        if not found.name.startswith("_"):
            module = import_module(f"{__name__}.{found.name}")
            command = commands.add_parser(
                found.name, help=module.HELP, description=module.HELP, allow_abbrev=False
            )
            module.add_arguments(command)
            command.set_defaults(run=module.run, parser=command)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    args, unknown = build_parser().parse_known_args(words)
    # A command that launches another program sets `passed_on`, and gets its words in order.
    if "passed_on" in args:
        args.passed_on = words[1:]
    elif unknown:
        args.parser.error(f"unrecognised arguments: {' '.join(unknown)}")
    try:
        return args.run(args)
    except (InputError, OSError) as error:
        print(f"strauss-scr: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("strauss-scr: interrupted; earlier results are untouched.", file=sys.stderr)
        return 130
