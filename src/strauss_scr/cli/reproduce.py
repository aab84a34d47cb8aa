"""`strauss-scr reproduce`: run the workflow, from a checkout or from an installed package."""

import argparse
import io
import shlex
import sys
from contextlib import redirect_stderr
from functools import partial
from pathlib import Path

from strauss_scr.workflow.shipped_files import workflow_root

HELP = "Reproduce the paper, and fit the surveys listed in the config."
GUIDE = """\
Targets:
  all (the default), constants, simulation, voles, surveys, tables, figures, report;
  field_surveys, false_alarms, shared_table, open_populations (studies in the manual);
  --list-target-rules shows the others.

It shows each stage and then the main results; --verbose shows Snakemake's full log instead.
Every other argument goes to Snakemake. The most useful:
  --configfile FILE   settings that override the defaults; or quick, or published
  --directory DIR     where results/ goes, and where the config's paths start
  --cores N           default: all
  --profile NAME      slurm, generic (PBS, SGE), or a folder of your own
  --dry-run           say what would run
"""
OF_THE_PAPER = ("all", "report", "tables", "figures")  # targets that use the voles if they can
# Options that ask for Snakemake's own output, and those that list or tidy instead of running.
OWN_OUTPUT = ("debug", "debug_dag", "immediate_submit", "logger", "printshellcmds")
NOT_RUNNING = """
    archive cleanup_metadata cleanup_shadow conda_cleanup_envs conda_create_envs_only
    container_cleanup_images containerize d3dag dag delete_all_output delete_temp_output
    detailed_summary draft_notebook dryrun edit_notebook filegraph generate_unit_tests lint
    list_changes list_conda_envs list_input_changes list_params_changes list_rules
    list_target_rules list_untracked print_compilation report reporter rulegraph summary touch
    unlock
""".split()  # noqa: SIM905


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [TARGET ...] [SNAKEMAKE ARGUMENTS]"
    parser.epilog = GUIDE
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.set_defaults(passed_on=[])


def run(args: argparse.Namespace) -> int:
    from snakemake.cli import args_to_api, parse_args
    from snakemake.exceptions import print_exception

    from strauss_scr.cli._plain_run import LOGGER, run_plainly
    from strauss_scr.workflow.vole_data import seek_voles

    root = workflow_root()
    words = ["--snakefile", str(root / "workflow/Snakefile"), *find_shipped(args.passed_on, root)]
    verbose = {"--verbose", "--quiet", "-q"} & set(words)
    if "--verbose" in words:
        words.remove("--verbose")  # a second one is Snakemake's own, for debugging
    try:
        with redirect_stderr(preamble := io.StringIO()):  # where it names the profiles in use
            parser, options = parse_args(words)
    except SystemExit:
        print(preamble.getvalue(), end="", file=sys.stderr)
        raise
    except Exception as error:
        print_exception(error)
        return 1
    try:
        if options.cores is None and options.executor in (None, "local") and options.jobs is None:
            options.cores = parser.parse_args(["--cores", "all"]).cores
        folder = Path(options.directory or "").absolute()
        execute = partial(args_to_api, options, parser)
        running = not any(getattr(options, name, None) for name in NOT_RUNNING)
        if running and set(options.targets or ["all"]) & set(OF_THE_PAPER):
            seek_voles(root, folder, _config_of(root, options))
        if running and not (verbose or any(getattr(options, name, None) for name in OWN_OUTPUT)):
            options.logger = [LOGGER]
            succeeded = run_plainly(execute, folder)
        else:
            print(preamble.getvalue(), end="", file=sys.stderr)
            succeeded = execute()
    except Exception as error:
        print_exception(error)
        return 1
    if succeeded:
        return 0
    if any(folder.glob(".snakemake/locks/*.lock")):
        command = shlex.join([*_program(), "reproduce", "--unlock", *args.passed_on])
        print(
            f"\nA run that was killed leaves its lock behind. If no other run is using this "
            f"folder, clear the lock with\n\n    {command}\n\nand then run your command again.",
            file=sys.stderr,
        )
    return 1


def _config_of(root: Path, options: argparse.Namespace) -> dict:
    """Merge the config as Snakemake will."""
    from snakemake.cli import parse_config
    from snakemake.common.configfile import load_configfile
    from snakemake.utils import update_config

    config: dict = {}
    for file in [root / "config/config.yaml", *(options.configfile or ())]:
        update_config(config, load_configfile(file))
    update_config(config, parse_config(options.config))
    return config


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
        for form in (Path(path.stem), Path(*path.parts[-2:]), path.relative_to(root))
        for name in (path.name, str(form), form.as_posix())
        if not (Path(name).is_file() if path.is_file() else any(Path(name).glob("*.yaml")))
    }


def _is_config(word: str) -> bool:
    return Path(word).suffix in (".yaml", ".yml", ".json")


def _program() -> list[str]:
    """This command as it can be typed, whether or not its environment is active."""
    return [sys.executable, "-m", "strauss_scr"] if sys.argv[0].endswith(".py") else sys.argv[:1]
