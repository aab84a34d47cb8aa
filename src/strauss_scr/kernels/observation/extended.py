"""Observation models that build on another, so that a site can have several."""

from typing import Any

from strauss_scr.kernels.animals import Animals
from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.observation.model import ObservationModel
from strauss_scr.kernels.structs import virtual


class ExtendedModel(ObservationModel):
    """It leaves every answer to the `earlier` model, until a subclass changes one."""

    earlier: ObservationModel

    def __init__(self, earlier: ObservationModel, **fields: Any) -> None:
        super().__init__(stream=earlier.stream, earlier=earlier, **fields)

    @virtual
    def expose(self, animals: Animals, start: int, stop: int) -> None:
        self.earlier.expose(animals, start, stop)

    @virtual
    def log_likelihood(self, animals: Animals, start: int, stop: int) -> None:
        self.earlier.log_likelihood(animals, start, stop)

    @virtual
    def draw_traits(self, animals: Animals, start: int, stop: int) -> None:
        self.earlier.draw_traits(animals, start, stop)

    @virtual
    def scale(self, animals: Animals) -> None:
        self.earlier.scale(animals)

    @virtual
    def update_parameters(self) -> float:
        return self.earlier.update_parameters()


class FurtherRecords(ExtendedModel):
    """Records of another kind, which are independent of the earlier ones given the centres."""

    @inline
    def log_chance(self, animals: Animals, i: int) -> float:
        """Find the log-likelihood of one row's records, or of its having none."""
        return 0.0

    @virtual
    def log_likelihood(self, animals: Animals, start: int, stop: int) -> None:
        self.earlier.log_likelihood(animals, start, stop)
        for i in range(start, stop):
            animals.log_likelihood[i] += self.log_chance(animals, i)
