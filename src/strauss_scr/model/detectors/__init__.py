"""The kinds of detector. A new one is a file here, and a line in DETECTORS."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Literal

from strauss_scr.errors import InputError
from strauss_scr.model.choices import check_choice
from strauss_scr.model.detection import Observation
from strauss_scr.model.detectors import count, multi, proximity, search, single
from strauss_scr.model.detectors.kind import DetectorType
from strauss_scr.survey.trapping import Survey

# By the name that users type, the function that gives its kind under a choice of form.
DETECTORS: dict[str, Callable[[Observation], DetectorType]] = {
    "multi": multi.kind,
    "single": single.kind,
    "proximity": proximity.kind,
    "count": count.kind,
    "area": partial(search.kind, 2, False),
    "transect": partial(search.kind, 1, False),
    "area-once": partial(search.kind, 2, True),
    "transect-once": partial(search.kind, 1, True),
}

if TYPE_CHECKING:
    Detector = str
else:
    Detector = Literal[*DETECTORS]


def kind_of(detector: Detector, observation: Observation) -> DetectorType:
    check_choice("detector", detector, Detector)
    kind = DETECTORS[detector](observation)
    if observation.sharing is not None and not kind.holds:
        raise InputError(f"--sharing is for traps that hold animals, not for {kind.words}.")
    return kind


def suited(observation: Observation, surveys: Sequence[Survey]) -> tuple[Observation, list[str]]:
    """Set the sharing that the surveys' traps call for, with notes on what was assumed."""
    if len({survey.detector for survey in surveys}) > 1:
        raise InputError("Surveys that are fitted together need the same kind of detector.")
    if kind_of(surveys[0].detector, observation).form != "occupied":
        hazard = replace(observation, multi_catch="hazard")
        return observation if observation.sharing is None else hazard, []
    shared = sum(int((survey.trap_loads > 1).sum()) for survey in surveys)
    found = f"A trap held more than one animal {shared:,} time{'s' if shared != 1 else ''}"
    sharing, notes = observation.sharing, []
    if shared and sharing == 0:
        raise InputError(f"{found}, which --sharing 0 rules out. Give --sharing estimate.")
    if sharing is None:
        sharing = "estimate" if shared else 0.0
        notes = [f"{found}, so the sharing of occupied traps is estimated."] if shared else []
    return replace(observation, multi_catch="hazard", sharing=sharing), notes
