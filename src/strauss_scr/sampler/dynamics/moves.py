"""The moves of an open population, in order."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.moves.dynamics.avoidance import (
    MeasureEvidence,
    RedrawSettling,
    SwitchSettling,
    WalkSettlingRange,
    WalkSettlingStrength,
)
from strauss_scr.kernels.moves.dynamics.ends import ChangeEnds
from strauss_scr.kernels.moves.dynamics.habitat import WalkHabitat
from strauss_scr.kernels.moves.dynamics.retaking import RetakeStep
from strauss_scr.kernels.moves.dynamics.steps import RedrawSteps
from strauss_scr.kernels.moves.dynamics.tallies import COUNTS, LifeTallies
from strauss_scr.kernels.moves.dynamics.unseen import ChangeUnseenLives
from strauss_scr.kernels.moves.dynamics.whole import DrawLifeShares, RedrawLifeTraits, ShiftLives
from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.moves.switches import SwitchEffects
from strauss_scr.kernels.process.dynamics.settling import AvoidingSettling
from strauss_scr.kernels.simd import WIDTH, aligned
from strauss_scr.kernels.site import Site
from strauss_scr.model.formulas.parsing import VITAL
from strauss_scr.sampler.dynamics.layout import number_classes
from strauss_scr.sampler.dynamics.start import rate_names
from strauss_scr.sampler.dynamics.state import OpenState
from strauss_scr.sampler.moves import Moves
from strauss_scr.sampler.start import optional_members
from strauss_scr.sampler.tuning.vital_rates import FittedDispersal, FittedVitalRates


class OpenMoves(Moves):
    state: OpenState

    def schedule(self) -> list[Move]:
        population, lives = self.state.population, self.state.lives
        moving = bool(self.spec.dynamics and self.spec.dynamics.moving)
        ends = ChangeEnds(population, offered=np.zeros(lives.limit))
        unseen, shift = ChangeUnseenLives(population), self._shift_lives()
        rates, *dispersal = self._rates()
        avoidance = self._avoidance()
        moves = [*self.traits, shift, ends, unseen, rates]  # traits set the shares' logarithms
        if moving:  # dispersal mixes slowest, so it is redrawn after each sweep
            steps = [self._redraw_steps(site) for site in self.state.sites]
            for move in (*self.walk_centres, *self.redraw_centres):
                move.only_caught = True  # the others move with their lives, and between periods
            moves += [RetakeStep(population), *dispersal, *steps, *dispersal, *self.walk_centres]
            moves += [*avoidance, *dispersal, *self.redraw_centres, *dispersal]
            moves += self.jump_centres
        else:
            moves += [*avoidance, shift, ends, unseen, rates]
        return [*moves, self.detection, *self._habitat(), *self.summed_out, *self._evidence]

    def views(self) -> dict[str, NDArray]:
        lives = self.state.lives
        views = {"rates": self.state.rates.values, "lives": lives.view("lives")}
        views |= {"a": lives.interaction[:1], "b": lives.interaction[1:]}
        return views | {f"a0 {k}": m.view("log_density_a0") for k, m in enumerate(self._evidence)}

    @cached_property
    def traits(self) -> list[Move]:
        if not self.spec.design.traits:
            return []
        population, inherited = self.state.population, number_classes(self.state.layouts[0])[2]
        return [DrawLifeShares(population, inherited=inherited), RedrawLifeTraits(population)]

    def _shift_lives(self) -> ShiftLives:
        scale = min(self.rho, math.sqrt(self.state.layouts[0].domain.area) / 2)
        captures = np.r_[self.state.whole.captures_per_animal, 1]
        return ShiftLives(self.state.population, 1.7 * scale / np.sqrt(captures))

    def _tallies(self, with_steps: bool) -> LifeTallies:
        lives = self.state.lives
        tallies = LifeTallies(lives=lives, with_steps=with_steps)
        tallies.counts = np.zeros((len(lives.sizes) - 1, len(lives.kind), COUNTS))
        tallies.squares = np.zeros(len(lives.x))
        return tallies

    def _rates(self) -> list[Move]:
        state, names = self.state, [*VITAL, *(e.parameter for e in self.spec.design.of(*VITAL))]
        of_dispersal = np.array(names) == "dispersal"
        walks = [(FittedVitalRates, ~of_dispersal, False)]
        if self.spec.dynamics and self.spec.dynamics.moving:
            walks.append((FittedDispersal, of_dispersal, True))
        rates, *dispersal = (
            walk(state.rates, moved, tallies=self._tallies(steps), settling=state.settling)
            for walk, moved, steps in walks
        )
        terms = optional_members(rate_names(self.spec), self.spec.design).values()
        rates.switches = tuple(SwitchEffects(rates, members, 1) for members in terms)
        return [rates, *dispersal]

    def _habitat(self) -> list[Move]:
        beta, settling = self.state.beta, self.state.settling
        if not len(beta.values):
            return []
        sites = (
            settling.draws[2:] if isinstance(settling, AvoidingSettling) else aligned(2, 0, WIDTH)
        )
        directions = np.eye(len(beta.values)) / math.sqrt(4 * self.state.whole.n_animals + 16)
        walk = WalkHabitat(self.stream, beta, directions, lives=settling.lives, settling=settling)
        walk.passed_over, walk.saved = sites, aligned(*sites.shape)
        return [walk]

    def _redraw_steps(self, site: Site) -> Move:
        move = RedrawSteps(site)
        move.lives = self.state.lives
        return move

    def _avoidance(self) -> list[Move]:
        settling, priors, moves = self.state.settling, self.spec.priors, list[Move]()
        shortest, longest = priors.ranges[0], priors.ranges[-1]
        if self.spec.interacting:
            moves.append(RedrawSettling(self.stream, settling=settling, saved=aligned(4, WIDTH)))
            limits = {"max_strength": priors.max_strength, "longest": longest}
            moves.append(
                WalkSettlingStrength(self.stream, [0.05], True, settling=settling, **limits)
            )
        if avoidance := self.spec.design.avoidance:
            prior: dict = {
                "max_strength": priors.max_strength,
                "log_prior_odds": avoidance.log_odds,
            }
            moves.append(SwitchSettling(self.stream, settling=settling, **prior))
        if self.spec.has_range and shortest < longest:
            walk = WalkSettlingRange(self.stream, [longest / 20], True, settling=settling)
            walk.shortest, walk.longest = shortest, longest
            moves.append(walk)
        return moves

    @cached_property
    def _evidence(self) -> list[MeasureEvidence]:
        if not self.spec.interacting:
            return []
        strength = self.spec.priors.max_strength
        return [MeasureEvidence(self.stream, strength, settling=self.state.settling)]
