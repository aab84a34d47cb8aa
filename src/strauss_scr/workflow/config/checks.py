"""The size of the checks and studies that run only when they are asked for."""

from pydantic import Field, NonNegativeInt, PositiveInt

from strauss_scr.workflow.config.base import Section


class Calibration(Section):
    replicates: PositiveInt
    jobs: PositiveInt


class Sensitivity(Section):
    ess: PositiveInt


class Peers(Section):
    spatstat_draws: int = Field(ge=20)
    jags_draws: int = Field(ge=20)


class Extensions(Section):
    replicates: int = Field(ge=2)
    jobs: PositiveInt
    ess: PositiveInt


class FalseAlarms(Section):
    replicates: PositiveInt = 200
    jobs: PositiveInt = 1
    ess: PositiveInt = 100


class FieldSurveys(Section):
    replicates: PositiveInt = 200
    jobs: PositiveInt = 4


class OpenPopulations(Section):
    replicates: PositiveInt = 200
    power_replicates: NonNegativeInt = 20
    jobs: PositiveInt = 2


class SharedTable(Section):
    cases: PositiveInt = 600
    sweeps: int = Field(default=5000, ge=100)
    shifts: int = Field(default=3_000_000, ge=10_000)
    jobs: PositiveInt = 4
