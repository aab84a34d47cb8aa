"""`fit --help`: its options by task, and examples."""

import argparse
from collections.abc import Callable
from typing import Any

from strauss_scr.reading.options import ReadOptions

READING, MODEL = "reading the files", "the model"
# Options that are not named here go under READING if they are the reader's, else under MODEL.
TASKS = {
    "results": "out no_report",
    READING: "",
    "choosing animals and occasions": (
        "session by where rows occasions occasion_days start end day_starts"
    ),
    "the area and its habitat": "buffer shape habitat layer region covariate covariate_model",
    MODEL: "detector occasion_covariates",
    "priors and limits": (
        "max_population ranges max_strength rho_prior lambda_prior kappa_prior effect_sd beta_sd "
        "intercept_prior"
    ),
    "the computation": "method inner_sweeps chains ess max_draws seed cores",
}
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


def grouped_by_task(parser: argparse.ArgumentParser) -> Callable[[str], Any]:
    """Lay out the help. Returns a function from an option's name to its group."""
    parser.usage = "%(prog)s CAPTURES [TRAPS ...] --out DIR [OPTIONS]"
    parser.epilog = EXAMPLES
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    groups = {task: parser.add_argument_group(task) for task in TASKS}
    named = {name: task for task, names in TASKS.items() for name in names.split()}
    tasks = dict.fromkeys(ReadOptions.model_fields, READING) | named
    return lambda name: groups[tasks.get(name, MODEL)]
