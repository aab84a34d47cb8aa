"""What a simulation study repeats. Apart from study.py, so that naming one loads no kernels."""

from dataclasses import dataclass, field

from strauss_scr.model.detection import Observation
from strauss_scr.model.parameters import Parameters
from strauss_scr.model.priors import Priors
from strauss_scr.survey.trapping import Domain, Survey


@dataclass(frozen=True, eq=False)
class Scenario:
    """A design, the true values to simulate from, and the priors to fit with."""

    name: str  # seeds its replicates
    design: Survey
    domain: Domain
    truth: Parameters
    priors: Priors
    observation: Observation = field(default_factory=Observation)
    sessions: int = 1  # each has the same design and truth, and a population of its own
