"""What the moves of lives share."""

from typing import Any

import numpy as np

from strauss_scr.kernels.jit import step
from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.observation.histories import TraitCodes
from strauss_scr.kernels.process.dynamics.demography import Demography
from strauss_scr.kernels.process.dynamics.settling import Settling
from strauss_scr.kernels.random import uniform
from strauss_scr.kernels.site import Site
from strauss_scr.kernels.structs import Doubles, Struct


class OpenPopulation(Struct):
    lives: Demography
    settling: Settling
    sites: tuple[Site, ...]  # by period
    codes: TraitCodes  # of the whole survey's animals
    shares: Doubles

    @step
    def evaluate_waiting(self, t: int) -> None:
        site = self.sites[t]
        site.evaluate(site.animals, site.animals.n, site.animals.n + self.lives.waiting[t])

    @step
    def finish(self, t: int) -> None:
        """Follow any moves that added or removed a period's residences."""
        site = self.sites[t]
        self.lives.shuffle(t)
        site.process.populations[0].grow(site.animals.n - site.process.populations[0].points)

    @step
    def draw_traits(self, animal: int) -> int:
        never_caught = len(self.codes.base) - 1
        return self.codes.draw(
            self.lives.stream, self.shares, animal if animal >= 0 else never_caught
        )


class LifeMove(Move):
    population: OpenPopulation
    lives: Demography

    def __init__(self, population: OpenPopulation, **fields: Any) -> None:
        lives = population.lives
        super().__init__(lives.stream, population=population, lives=lives, **fields)

    @step
    def keeps_change(self, log_ratio: float) -> bool:
        """Decide on the changes since `gain` was set to 0, given the rest of their log ratio."""
        log_u = np.log(uniform(self.stream))
        return self.decide(self.population.settling.judge(log_ratio, log_u), log_u)
