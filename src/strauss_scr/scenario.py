"""What a simulation study repeats. Apart from study.py, so that naming one loads no kernels."""

from dataclasses import dataclass, field

from strauss_scr.model import Observation, Parameters, Priors
from strauss_scr.survey import Domain, Survey


@dataclass(frozen=True, eq=False)
class Scenario:
    """A design, the true values to simulate from, and the priors to fit with."""

    name: str  # seeds its replicates
    design: Survey
    domain: Domain
    truth: Parameters
    priors: Priors
    observation: Observation = field(default_factory=Observation)
