"""What a term of the model may bring. Each needs only some of these."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.observation.distance import Distance
from strauss_scr.kernels.observation.model import ObservationModel
from strauss_scr.kernels.process.independent import PointProcess
from strauss_scr.kernels.process.surface import Surface
from strauss_scr.model.parameters import Parameters
from strauss_scr.model.specification import Specification
from strauss_scr.model.state import State
from strauss_scr.sampler.layout.site import SiteLayout
from strauss_scr.sampler.problem import Problem
from strauss_scr.survey.trapping import Survey

if TYPE_CHECKING:
    from strauss_scr.sampler.state import ChainState


class Term:
    """The class states a part of the model. An instance is that part of one chain."""

    parameters: ClassVar[tuple[str, ...]] = ()  # those that no formula names
    is_placed: ClassVar[bool] = False  # whether the schedules put its moves among the others

    @staticmethod
    def is_in(spec: Specification, survey: Survey) -> bool:
        raise NotImplementedError

    @staticmethod
    def log_density(spec: Specification, state: State) -> float:
        """State in plain NumPy what it adds to `model.posterior`. Tests hold the moves to this."""
        return 0.0

    @staticmethod
    def simulate(
        survey: Survey, centres: NDArray, truth: Parameters, rng: np.random.Generator
    ) -> Survey:
        """Add its own records to a survey whose truth has its `parameters`, given the caught."""
        return survey

    def __init__(self, state: "ChainState") -> None:
        self.state, self.spec, self.stream = state, state.spec, state.stream
        self.values = np.empty(0)  # of its parameters, which each draw records

    def set_up(self, rng: np.random.Generator) -> None:
        """Draw its starting values. The chain has no sites yet."""

    def distance(self, layout: SiteLayout, earlier: Distance) -> Distance:
        """Keep, wrap or replace what the earlier terms gave a site. So do the next three."""
        return earlier

    def surface(self, layout: SiteLayout, earlier: Surface) -> Surface:
        return earlier

    def process(self, layout: SiteLayout, earlier: PointProcess) -> PointProcess:
        return earlier

    def observation(self, layout: SiteLayout, earlier: ObservationModel) -> ObservationModel:
        return earlier

    def start(self, rng: np.random.Generator) -> None:
        """Finish what needs the sites."""

    def refresh(self) -> None:
        """Work out afresh all that it caches."""

    @cached_property
    def moves(self) -> list[Move]:
        return []

    def recorded(self, moves: list[Move]) -> dict[str, NDArray]:
        """Name a view of each quantity that a draw records, given all of the chain's moves."""
        return {type(self).__name__: self.values}

    @classmethod
    def names(cls, spec: Specification) -> list[str]:
        """Name its `values` for summary.csv. One with an empty name is left out."""
        return list(cls.parameters)

    @classmethod
    def draws(cls, problems: list[Problem], records: NDArray) -> dict[str, Any]:
        """Make its variables of the posterior from the (chain, draw) records."""
        named = enumerate(cls.names(problems[0].spec))
        return {name: records[cls.__name__][..., k] for k, name in named if name}
