"""Points where no animal lives, because habitat or patches have thinned them."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.moves.presence import DrawInhabited
from strauss_scr.model.specification import Specification
from strauss_scr.sampler.problem import Problem
from strauss_scr.sampler.terms.term import Term
from strauss_scr.survey.trapping import Survey


class EmptyPoints(Term):
    @staticmethod
    def is_in(spec: Specification, survey: Survey) -> bool:
        return spec.has_empty_points

    def set_up(self, rng: np.random.Generator) -> None:
        self.counts = [np.zeros(len(layout.problems)) for layout in self.state.layouts]

    @cached_property
    def moves(self) -> list[Move]:
        return [
            DrawInhabited(self.stream, site=site, surface=site.process.surface, counts=counts)
            for site, counts in zip(self.state.sites, self.counts, strict=True)
        ]

    def recorded(self, moves: list[Move]) -> dict[str, NDArray]:
        """Only the inhabited points count in n."""
        return {
            problem.names["n"]: counts[k : k + 1]
            for layout, counts in zip(self.state.layouts, self.counts, strict=True)
            for k, problem in enumerate(layout.problems)
        }

    @classmethod
    def draws(cls, problems: list[Problem], records: NDArray) -> dict[str, Any]:
        return {name: records[name][..., 0] for name in (p.names["points"] for p in problems)}
