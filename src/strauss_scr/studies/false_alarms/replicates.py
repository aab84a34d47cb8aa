"""Running `fit` on a world's surveys, from files, as a user would."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from strauss_scr.fitting.analysis import Analysis, analyse
from strauss_scr.fitting.options import FitOptions
from strauss_scr.seeds import derive
from strauss_scr.studies.false_alarms.worlds import WORLDS
from strauss_scr.studies.worlds.files import survey_files
from strauss_scr.summaries.evidence import WITHHELD


def run_world(name: str, replicates: Iterable[int], *, ess: int, seed: int) -> pd.DataFrame:
    """Make a row for each survey, with the default options and with those that suit the world."""
    (fitting, world), rows = WORLDS[name], []
    for replicate in replicates:
        with survey_files(world, derive(seed, "false alarms", name, replicate)) as files:
            mapped = {"covariate": [str(files.patch_map)]} if world.patchiness > 1 else {}
            for label, own in {"default": {}, "fitting": fitting | mapped}.items():
                options = FitOptions.model_validate(files.options | own | {"ess": ess})
                analysis = analyse(*files.paths, options, cores=1)
                facts = {"world": name, "fit": label, "replicate": replicate}
                rows.append(facts | _outcome(analysis, world.animals, world.lambda_))
    return pd.DataFrame(rows)


def _outcome(analysis: Analysis, n: int, lambda_: float) -> dict[str, Any]:
    survey, evidence, checks = analysis.survey, analysis.evidence, analysis.checks
    row = {
        "full": len(survey.trap_loads) / survey.effort.size,
        "bayes_factor": evidence["bayes_factor"],
        "withheld": evidence["verdict"] == WITHHELD,
        "converged": analysis.lead.converged,
    }
    for name, truth in {"n": n, "lambda": lambda_}.items():
        draws = analysis.lead.posterior[name].values
        low, high = np.quantile(draws, [0.05, 0.95])
        row |= {f"{name}_bias": draws.mean() / truth - 1, f"{name}_cover90": low <= truth <= high}
    for check in checks.itertuples():
        fails, high = check.verdict == "fails", check.observed > check.q975
        row |= {f"{check.check}_high": fails and high, f"{check.check}_low": fails and not high}
    return row
