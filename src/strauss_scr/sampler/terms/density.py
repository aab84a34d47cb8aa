"""A formula that ties the densities of several populations together."""

from functools import cached_property

import numpy as np

from strauss_scr.kernels.coefficients import Coefficients
from strauss_scr.kernels.moves.density import WalkDensity
from strauss_scr.kernels.moves.move import Move
from strauss_scr.model.specification import Specification
from strauss_scr.sampler.terms.term import Term
from strauss_scr.survey.trapping import Survey


class DensityEffects(Term):
    is_placed = True

    @staticmethod
    def is_in(spec: Specification, survey: Survey) -> bool:
        return spec.design.pooled_density

    def set_up(self, rng: np.random.Generator) -> None:
        sd = [self.spec.priors.effect_sd / e.spread for e in self.spec.design.of("density")]
        self.effects = Coefficients(np.zeros(len(sd)), sd)
        self.values = self.effects.values

    @cached_property
    def moves(self) -> list[Move]:
        design, problems, effects = self.spec.design, self.state.problems, self.effects
        rows = [[e.column(design.describe(p.own)) for e in design.of("density")] for p in problems]
        # The multinomial's curvature, if each population were twice its catch.
        sizes = np.array([2 * problem.survey.n_animals + 1 for problem in problems])
        centred = rows - np.average(rows, axis=0, weights=sizes)
        covariance = np.linalg.inv((centred.T * sizes) @ centred + np.diag(effects.sd**-2.0))
        move = WalkDensity(self.stream, effects, np.linalg.cholesky(covariance).T)
        move.populations, move.multipliers = tuple(self.state.abundances), np.array(rows)
        move.log_area = np.log([problem.domain.area for problem in problems])
        move.finish(False)  # which sets the shares
        return [move]

    @classmethod
    def names(cls, spec: Specification) -> list[str]:
        return [effect.name for effect in spec.design.of("density")]
