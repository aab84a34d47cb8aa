"""The paper's pi2: the chance that an animal is present in each of several periods."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.moves.presence import DrawPresence
from strauss_scr.model.specification import Specification
from strauss_scr.sampler.problem import Problem
from strauss_scr.sampler.terms.term import Term
from strauss_scr.survey.trapping import Survey


class Presence(Term):
    @staticmethod
    def is_in(spec: Specification, survey: Survey) -> bool:
        return survey.n_periods > 1

    def start(self, rng: np.random.Generator) -> None:
        first = rng.uniform(0.2, 0.95)
        for trapped in self.state.trapped:
            trapped.traps.pi2 = first

    @cached_property
    def moves(self) -> list[Move]:
        return [DrawPresence(self.stream, sites=self.state.trapped)]

    def recorded(self, moves: list[Move]) -> dict[str, NDArray]:
        counts = (own for trapped in self.state.trapped for own in trapped.counts)
        views = {p.names["present"]: x for p, x in zip(self.state.problems, counts, strict=True)}
        return views | {"pi2": self.state.trapped[0].traps.view("pi2")}

    @classmethod
    def draws(cls, problems: list[Problem], records: NDArray) -> dict[str, Any]:
        return {"pi2": records["pi2"][..., 0]}
