"""Properties of animals, such as sex, that are unknown for those never caught."""

from functools import cached_property

import numpy as np

from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.moves.traits import DrawShares, RedrawTraits
from strauss_scr.kernels.observation.rates import FIRST_EFFECT
from strauss_scr.model.formulas.design import DETECTION
from strauss_scr.model.specification import Specification
from strauss_scr.sampler.start import changes_exposure
from strauss_scr.sampler.terms.term import Term
from strauss_scr.survey.trapping import Survey


class Traits(Term):
    is_placed = True

    @staticmethod
    def is_in(spec: Specification, survey: Survey) -> bool:
        return bool(spec.design.traits)

    def set_up(self, rng: np.random.Generator) -> None:
        levels = np.diff(self.state.layouts[0].traits.first_share)
        self.values = np.repeat(1 / levels, levels)  # the share of each trait's levels

    @cached_property
    def moves(self) -> list[Move]:
        state, effects = self.state, self.spec.design.of(*DETECTION)
        of_effects = zip(effects, changes_exposure(self.spec)[FIRST_EFFECT:], strict=True)
        exposing = any(e.varies_with("animal") and exposes for e, exposes in of_effects)
        moves = [RedrawTraits(site, exposing=exposing) for site in state.sites]
        return [*moves, DrawShares(self.stream, sites=state.trapped, shares=self.values)]

    @classmethod
    def names(cls, spec: Specification) -> list[str]:
        return [name for t in spec.design.traits for name in t.names or [""] * len(t.levels)]
