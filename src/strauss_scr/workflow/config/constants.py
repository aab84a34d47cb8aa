"""The grid on which a study's normalising constants are simulated."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import Field, PositiveInt, model_validator

from strauss_scr.survey.trapping import Domain
from strauss_scr.workflow.config.base import Section, Spans
from strauss_scr.workflow.config.layout import LayoutSettings
from strauss_scr.workflow.config.priors import PriorSettings

if TYPE_CHECKING:
    from strauss_scr.strauss.constants.grid import Grid


class GridSettings(Section):
    """What is null takes the value that `fit` would choose."""

    populations: Annotated[tuple[int, ...], Spans] | None = Field(None, min_length=1)
    strengths: int = Field(31, ge=2)
    degree: PositiveInt = 10
    draws: int | None = Field(None, ge=20)
    steps: PositiveInt | None = None
    jobs: PositiveInt = 2

    @model_validator(mode="after")
    def _enough_strengths(self) -> Self:
        if self.degree >= self.strengths:
            raise ValueError("the polynomial's `degree` must be below the number of `strengths`")
        return self


class TableSettings(Section):
    """All that a table of constants depends on."""

    layout: LayoutSettings
    spacings: list[float | None]
    priors: PriorSettings
    grid: GridSettings
    seed: int

    def build(self) -> tuple[Domain, "Grid"]:
        from strauss_scr.strauss.constants.grid import Grid

        given = self.grid.model_dump(exclude={"jobs"}, exclude_none=True)
        grid = replace(
            Grid.for_priors(self.priors.build(), self.grid.draws), seed=self.seed, **given
        )
        return self.layout.domain(self.spacings), grid
