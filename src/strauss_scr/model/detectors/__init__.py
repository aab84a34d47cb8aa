"""The kinds of detector. A new one is a file here, and a line in DETECTORS."""

from typing import TYPE_CHECKING, Literal

from strauss_scr.model.choices import check_choice
from strauss_scr.model.detection import Observation
from strauss_scr.model.detectors import count, multi, proximity
from strauss_scr.model.detectors.kind import Kind

# By the name that users type, the function that gives its kind under a choice of form.
DETECTORS = {
    "multi": multi.kind,
    "proximity": proximity.kind,
    "count": count.kind,
}

if TYPE_CHECKING:
    Detector = str
else:
    Detector = Literal[*DETECTORS]


def kind_of(detector: Detector, observation: Observation) -> Kind:
    check_choice("detector", detector, Detector)
    return DETECTORS[detector](observation)
