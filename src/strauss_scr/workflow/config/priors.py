"""The priors of a simulation study."""

from typing import Annotated, Self

from pydantic import PositiveFloat, model_validator

from strauss_scr.model.priors import LogNormal, Priors
from strauss_scr.workflow.config.base import Section, Spans


class Normal(Section):
    mean: float
    sd: PositiveFloat


class PriorSettings(Section):
    max_population: int
    ranges: Annotated[tuple[PositiveFloat, ...], Spans]
    max_strength: PositiveFloat = Priors.max_strength
    log_rho: Normal
    log_lambda: Normal

    def build(self) -> Priors:
        return Priors(
            max_population=self.max_population,
            ranges=self.ranges,
            max_strength=self.max_strength,
            rho=LogNormal(self.log_rho.mean, self.log_rho.sd),
            lambda_=LogNormal(self.log_lambda.mean, self.log_lambda.sd),
        )

    @model_validator(mode="after")
    def _possible(self) -> Self:
        self.build()
        return self
