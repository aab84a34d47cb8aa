"""Searches of an area or along transects, in which each find has a place of its own."""

from strauss_scr.model.detection import Observation
from strauss_scr.model.detectors.count import visits
from strauss_scr.model.detectors.kind import DetectorType


def kind(dimensions: int, once: bool, observation: Observation) -> DetectorType:
    words = "searches of an area" if dimensions == 2 else "searches along transects"
    words += ", in which an animal was found once an occasion at most," if once else ""
    form = "hazard" if once else "count"
    return DetectorType(words, form, visits, holds=False, dimensions=dimensions)  # type: ignore[arg-type]
