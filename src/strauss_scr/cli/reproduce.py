"""`strauss-scr reproduce`: run the workflow, from a checkout or from an installed package."""

import argparse
import shlex
import sys
from pathlib import Path

HELP = "reproduce the paper, and fit the surveys listed in the config"
GUIDE = """\
Targets:
  all (the default), constants, simulation, voles, surveys, tables, figures, report;
  --list-target-rules shows the others.

Every argument goes to Snakemake. The most useful:
  --configfile FILE   settings that override the defaults; or quick, or published
  --directory DIR     where results/ goes, and where the config's paths start
  --cores N           default: all
  --profile NAME      slurm, generic (PBS, SGE), or a folder of your own
  --dry-run           say what would run
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [TARGET ...] [SNAKEMAKE ARGUMENTS]"
    parser.epilog = GUIDE
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.set_defaults(passed_on=[])


def run(args: argparse.Namespace) -> int:
    from snakemake.cli import args_to_api, parse_args
    from snakemake.exceptions import print_exception

    root = workflow_root()
    words = ["--snakefile", str(root / "workflow/Snakefile"), *find_shipped(args.passed_on, root)]
    launched_in = Path.cwd()
    try:
        parser, options = parse_args(words)
        if options.cores is None and options.executor in (None, "local") and options.jobs is None:
            options.cores = parser.parse_args(["--cores", "all"]).cores
        if args_to_api(options, parser):
            return 0
    except Exception as error:
        print_exception(error)
        return 1
    if any(Path(launched_in, options.directory or "", ".snakemake/locks").glob("*.lock")):
        command = shlex.join([*_program(), "reproduce", "--unlock", *args.passed_on])
        print(
            f"\nA run that was killed leaves its lock behind. If no other run is using this "
            f"folder, clear the lock with\n\n    {command}\n\nand then run your command again.",
            file=sys.stderr,
        )
    return 1


def workflow_root() -> Path:
    """The folder with workflow/, scripts/ and config/: inside a wheel, or else the checkout."""
    package = Path(__file__).parents[1]
    return package / "shipped" if (package / "shipped").is_dir() else package.parents[1]


def find_shipped(words: list[str], root: Path) -> list[str]:
    """Replace the names of shipped configs and profiles by their paths. A user's own come first."""
    configs = _by_name(root, "config/*.yaml")
    profiles = _by_name(root, "workflow/profiles/*")
    shipped = {"--configfile": configs, "--configfiles": configs, "--profile": profiles}
    targets, others = [], []
    flag, position = "", 0
    for word in words:
        flag, position = (word, 0) if word.startswith("-") else (flag, position + 1)
        name, _, value = word.partition("=")
        if name in shipped and value:
            others.append(f"{name}={shipped[name].get(value, value)}")
        elif flag in shipped and word in shipped[flag]:
            others.append(shipped[flag][word])
        elif shipped.get(flag) is configs and position > 1 and not _is_config(word):
            # Snakemake would take a target that follows --configfile for one more file.
            targets.append(word)
        else:
            others.append(word)
    return [*targets, *others]


def _by_name(root: Path, pattern: str) -> dict[str, str]:
    """Shipped paths by the ways to write them, such as quick, quick.yaml and config/quick.yaml."""
    return {
        name: str(path)
        for path in root.glob(pattern)
        for name in (path.stem, path.name, str(path.relative_to(root)))
        if not (Path(name).is_file() if path.is_file() else any(Path(name).glob("*.yaml")))
    }


def _is_config(word: str) -> bool:
    return Path(word).suffix in (".yaml", ".yml", ".json")


def _program() -> list[str]:
    """This command as it can be typed, whether or not its environment is active."""
    return [sys.executable, "-m", "strauss_scr"] if sys.argv[0].endswith(".py") else sys.argv[:1]
