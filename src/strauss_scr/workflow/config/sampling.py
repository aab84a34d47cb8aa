"""How long the chains of a fit run."""

from pydantic import Field, NonNegativeInt, PositiveInt

from strauss_scr.model.choices import Schedule
from strauss_scr.workflow.config.base import Section


class SamplingSettings(Section):
    """Keywords of `fit`. Without `draws`, the chains run until they reach `ess`."""

    schedule: Schedule = "tuned"
    chains: PositiveInt = 2
    ess: PositiveInt = 200
    draws: int | None = Field(None, ge=10)
    warmup: NonNegativeInt | None = None
