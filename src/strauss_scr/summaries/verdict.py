"""Whether animals keep apart: the evidence's grade, unless the model could have faked it."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from strauss_scr.model.specification import Specification
from strauss_scr.summaries.checks import CHECKS, misfits, remedies
from strauss_scr.summaries.evidence import WITHHELD, Evidence
from strauss_scr.survey.populations import Population


def judge(
    evidence: Evidence,
    checks: pd.DataFrame,
    spec: Specification,
    populations: Sequence[Population] = (),
) -> dict[str, Any]:
    """Give the `verdict` on avoidance, or else the `reason` for none and the options to `try`."""
    faking = {name: misfit for name, misfit in misfits(checks).items() if misfit.fakes_avoidance}
    if not faking:
        return {"verdict": evidence.grade}
    reason = " ".join(
        f"The survey fails the check of {CHECKS[name].title}. {misfit.words}"
        for name, misfit in faking.items()
    )
    return {"verdict": WITHHELD, "reason": reason, "try": remedies(checks, spec, True, populations)}
