"""Where the traps of a simulation study stand, and the ground around them."""

from dataclasses import replace
from pathlib import Path
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import NonNegativeInt, PositiveFloat, PositiveInt, model_validator

from strauss_scr.errors import InputError
from strauss_scr.model.detectors import Detector
from strauss_scr.survey.spacing import trap_spacing
from strauss_scr.survey.trap_grid import trap_grid
from strauss_scr.survey.trapping import Domain, Survey
from strauss_scr.workflow.config.base import InputFile, Section


class TrapGrid(Section):
    """Traps in rows and columns, the first at (0, 0)."""

    columns: PositiveInt
    rows: PositiveInt
    spacing: PositiveFloat
    corner: tuple[NonNegativeInt, NonNegativeInt] = (0, 0)  # columns and rows left out


class LayoutSettings(Section):
    """The traps, as a grid or a file, and the domain that all of a study's scenarios share."""

    grid: TrapGrid | None = None
    traps: InputFile | None = None
    detector: Detector = "multi"
    buffer: PositiveFloat | None = None
    shape: Literal["buffer", "rectangle"] = "buffer"
    habitat: InputFile | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.grid is None) == (self.traps is None):
            raise ValueError("give either `grid` or `traps`, and leave the other out or null")
        if self.buffer is None and self.habitat is None:
            raise ValueError("give a `buffer`, a `habitat` or both")
        if self.grid:
            self._as_given()
        return self

    def input_files(self) -> list[Path]:
        from strauss_scr.reading.maps.covariate_specs import with_companions

        return [
            file for path in (self.traps, self.habitat) if path for file in with_companions(path)
        ]

    def design(self, occasions: tuple[int, ...] = (1,), spacing: float | None = None) -> Survey:
        """The traps, all set on every occasion, stretched about their middle to `spacing`."""
        given = self._as_given()
        traps = given.traps if spacing is None else _stretched(given.traps, spacing)
        design = Survey.from_arrays(traps, occasions, detector=self.detector)
        return replace(design, trap_names=given.trap_names, crs=given.crs)

    def domain(self, spacings: list[float | None]) -> Domain:
        """The ground around the traps at all of these spacings."""
        designs = [self.design(spacing=spacing) for spacing in spacings]
        traps = np.concatenate([design.traps for design in designs])
        return self.around(replace(Survey.from_arrays(traps, 1), crs=designs[0].crs))

    def around(self, survey: Survey) -> Domain:
        """The ground around the traps of `survey`."""
        from strauss_scr.reading.maps.ground import Ground

        return Ground(survey, self.shape, self.habitat).domain(self.buffer)

    def _as_given(self) -> Survey:
        if self.grid:
            return Survey.from_arrays(trap_grid(**dict(self.grid)), 1)
        from strauss_scr.reading.surveys.assembly import read_design

        return read_design(str(self.traps), occasions=1, ignore_effort=True)


def _stretched(traps: NDArray[np.float64], spacing: float) -> NDArray[np.float64]:
    """Scale the layout so that the median distance to the nearest other trap is `spacing`."""
    if not (usual := trap_spacing(traps)):
        raise InputError("A scenario can change the `spacing` only of traps in two or more places.")
    middle = traps.mean(axis=0)
    return middle + (traps - middle) * (spacing / usual)
