"""What a paper's methods say of the fieldwork: its effort and dates, and what was left out."""

import re
from typing import Any

import numpy as np

from strauss_scr.fitting.results import Analysis
from strauss_scr.survey.notes import causes, plain
from strauss_scr.survey.populations import notes_of, surveys_of

_OF_RECORDS_LEFT_OUT = re.compile(r"left out|leaves out| keeps [\d,]+ of |^Only sessions")


def fieldwork(analysis: Analysis) -> dict[str, Any]:
    surveys = surveys_of(analysis.populations)
    days = [str(d) for own in surveys.values() for d in own.occasion_covariates.get("date", ())]
    dates = sorted(day[:10] for day in days if re.match(r"\d{4}-\d\d-\d\d", day))
    notes = [*plain(notes_of(surveys)), *causes(notes_of(surveys))]
    return {
        "effort": float(sum(own.effort.sum() for own in surveys.values())),
        "effort_is_measured": any(not np.isin(s.effort, (0, 1)).all() for s in surveys.values()),
        "dates": dates and [dates[0], dates[-1]],
        "left_out": [note for note in notes if _OF_RECORDS_LEFT_OUT.search(note)],
    }
