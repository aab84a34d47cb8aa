"""Setting up the moves that a model calls for. `schedules` puts them in order."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.moves.capture_times import DrawOccupantRate, RedrawTimes
from strauss_scr.kernels.moves.centres import JumpToCaptures
from strauss_scr.kernels.moves.clumping import ShiftPatches, WalkClumping, WalkPatchSd
from strauss_scr.kernels.moves.density import WalkDensity, WalkThinning
from strauss_scr.kernels.moves.detection import WalkDetection
from strauss_scr.kernels.moves.flags import DrawInclusion
from strauss_scr.kernels.moves.membership import SwitchPopulations
from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.moves.presence import DrawInhabited, DrawPresence
from strauss_scr.kernels.moves.switches import SwitchCoefficient
from strauss_scr.kernels.moves.traits import DrawShares, RedrawTraits
from strauss_scr.kernels.moves.trap_factors import DrawTrapFactors, TrapTotals
from strauss_scr.kernels.moves.walks import Walk
from strauss_scr.kernels.observation.rates import FIRST_EFFECT, RHO, SHAPE
from strauss_scr.kernels.process.clumped import ClumpedProcess
from strauss_scr.kernels.simd import aligned, padded
from strauss_scr.model.formulas.design import DETECTION
from strauss_scr.model.formulas.random_terms import MISREAD
from strauss_scr.sampler.detection_walk import changes_exposure, detection_walk, stretch_of
from strauss_scr.sampler.layout.numbering import offsets
from strauss_scr.sampler.state import ChainState
from strauss_scr.sampler.tuning.births import FittedBirths
from strauss_scr.sampler.tuning.centres import FittedJumps, RedrawCentres, WalkCentres
from strauss_scr.survey.covariates import evenly

DRAWS_PER_ROUND = 6  # the times of capture say little of any parameter, so need not move each draw
PROBES = 256  # values of the covariates, over which the share of inhabited points is found


class Moves:
    """The moves of one chain, each made when first asked for. A list of needless ones is empty."""

    def __init__(self, state: ChainState, threads: int = 1) -> None:
        self.threads = threads  # that one move may use
        self.state, self.spec, self.stream = state, state.spec, state.stream
        self.surveys = list(zip(state.layouts, state.sites, strict=True))
        self.rho = math.exp(state.detection.values[RHO])
        self.effects = self.spec.design.of(*DETECTION)
        self.exposing = changes_exposure(self.spec)

    def views(self) -> dict[str, NDArray]:
        """Name any further quantities that a draw is to record."""
        return {}

    @cached_property
    def walk_centres(self) -> list[WalkCentres]:
        walks = []
        for layout, site in self.surveys:
            captures = np.ones(layout.rows)
            captures[: layout.survey.n_animals] = layout.survey.captures_per_animal
            scale = min(self.rho, math.sqrt(layout.domain.area) / 2)
            walks.append(WalkCentres(site, 1.7 * scale / np.sqrt(captures)))
        return walks

    @cached_property
    def redraw_centres(self) -> list[RedrawCentres]:
        return [RedrawCentres(walk) for walk in self.walk_centres]

    @cached_property
    def jump_centres(self) -> list[FittedJumps]:
        return [
            FittedJumps(site, layout.survey.mean_positions - layout.origin, self.rho)
            for layout, site in self.surveys
        ]

    @cached_property
    def jump_to_captures(self) -> list[JumpToCaptures]:
        moves = []
        for layout, site in self.surveys if MISREAD in self.spec.design.random else ():
            survey, move = layout.survey, JumpToCaptures(site, 4)
            animal, trap = np.unique(survey.captures[:, ::2], axis=0).T
            owner = np.r_[animal, : survey.n_animals]
            places = np.vstack([survey.traps[trap], survey.mean_positions]) - layout.origin
            move.first, move.places = offsets(np.bincount(owner)), places[owner.argsort()]
            move.scale = math.exp(self.spec.priors.rho.log_mean) / 2
            moves.append(move)
        return moves

    @cached_property
    def births(self) -> list[FittedBirths]:
        return [
            FittedBirths(site, k, self.rho)
            for site in self.state.sites
            for k in range(len(site.process.populations))
        ]

    @cached_property
    def inclusion(self) -> list[DrawInclusion]:
        if self.state.problems[0].own.label or self.spec.design.optional:
            return []
        (successes, failures), site = self.spec.priors.inclusion, self.state.sites[0]
        pi1 = (site.animals.n + 1) / (self.spec.priors.max_population + 2)
        return [
            DrawInclusion(self.stream, site=site, successes=successes, failures=failures, pi1=pi1)
        ]

    @cached_property
    def membership(self) -> list[Move]:
        moves: list[Move] = []
        for layout, site in self.surveys:
            if len(rows := np.flatnonzero(layout.possible.sum(axis=1) > 1)):
                move = SwitchPopulations(self.stream, site=site, rows=rows)
                move.first_choice = offsets(layout.possible[rows].sum(axis=1))
                move.choices = np.nonzero(layout.possible[rows])[1]
                moves.append(move)
        return moves

    @cached_property
    def detection(self) -> Move:
        independent = not (self.spec.interacting or self.spec.clumped or self.spec.dynamics)
        return detection_walk(self.state, range(len(self.exposing)), independent)

    @cached_property
    def published_detection(self) -> Move:
        """The paper's Gaussian steps of log rho, log lambda and any shape, one at a time."""
        directions = np.diag([0.5, 1, 1, 0, 0, 0])[: SHAPE + bool(self.spec.observation.shape)]
        directions /= math.sqrt(self.state.layouts[0].survey.n_captures + 4)
        fields = {"sites": [stretch_of(*self.surveys[0], False)], "exposing": self.exposing}
        return WalkDetection(self.stream, self.state.detection, directions, False, **fields)

    @cached_property
    def traits(self) -> list[Move]:
        if not self.spec.design.traits:
            return []
        moves = [RedrawTraits(site) for site in self.state.sites]
        of_effects = zip(self.effects, self.exposing[FIRST_EFFECT:], strict=True)
        exposing = any(e.varies_with("animal") and exposes for e, exposes in of_effects)
        for move in moves:
            move.exposing = exposing
        return [*moves, DrawShares(self.stream, sites=self.state.trapped, shares=self.state.shares)]

    @cached_property
    def density(self) -> list[Move]:
        design, problems, effects = self.spec.design, self.state.problems, self.state.density
        if not design.pooled_density:
            return []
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

    @cached_property
    def thinning(self) -> list[Move]:
        if not self.spec.thinned:
            return []
        beta, caught = self.state.beta, sum(site.animals.caught for site in self.state.sites)
        directions = np.eye(len(beta.sd))[np.isfinite(beta.sd)] / math.sqrt(caught + 4)
        move = WalkThinning(self.stream, beta, directions, sites=self.state.sites)
        if (covariates := self.spec.covariates) and self.spec.habitat_model == "log-linear":
            grounds = [problem.domain for problem in self.state.problems]
            samples = [covariates.sample(ground, PROBES) for ground in grounds]
            areas = [shares * g.area for (_, shares), g in zip(samples, grounds, strict=True)]
            values = np.vstack([values for values, _ in samples])
            move.power = self.spec.priors.inclusion[0]
            count, covariate_count = covariates.extremes.shape
            move.extremes = np.resize(covariates.extremes, (padded(count), covariate_count)).T
            move.probes = evenly(values, np.concatenate(areas), PROBES).T
        return [move]

    @cached_property
    def clumping(self) -> list[Move]:
        return [_with_switches(self.walk_clumping())] if self.spec.clumped else []

    def walk_clumping(self, steps: int = 1) -> Walk:
        sds = self.state.clump_sds
        processes = [next(site.reachable(ClumpedProcess)) for site in self.state.sites]
        directions = np.tile(np.diag(sds.sd / 5), (steps, 1))
        return WalkClumping(self.stream, sds, directions, processes=processes)

    @cached_property
    def patches(self) -> list[Move]:
        if not self.spec.thinned_in_patches:
            return []
        moves: list[Move] = []
        for site in self.state.sites:
            move = ShiftPatches(self.stream, site=site, surface=site.process.surface)
            move.previous, move.gains = np.zeros((2, *move.surface.nodes.shape))
            moves.append(move)
        return moves

    @cached_property
    def patch_sd(self) -> list[Move]:
        return self.walk_patch_sd()

    def walk_patch_sd(self, **more: Any) -> list[Move]:
        if not self.spec.thinned_in_patches:
            return []
        sd = self.state.field_sd
        walk = WalkPatchSd(self.stream, sd, [sd.sd / 5], sites=self.state.sites, **more)
        return [_with_switches(walk)]

    @cached_property
    def trap_factors(self) -> list[Move]:
        if not len(sd := self.state.trap_sd.sd):
            return []
        totals = []
        for layout, trapped in zip(self.state.layouts, self.state.trapped, strict=True):
            slots = layout.traps.slot_of[layout.survey.captures[:, 2]]
            captures = np.bincount(slots, minlength=layout.survey.n_traps)
            expected = aligned(len(layout.traps.x))
            totals.append(
                TrapTotals(trapped=trapped, captures=captures, visits=captures, expected=expected)
            )
        move = DrawTrapFactors(self.stream, self.state.trap_sd, [sd / 5], sites=totals, interval=2)
        return [_with_switches(move, 1)]

    @cached_property
    def inhabited(self) -> list[DrawInhabited]:
        return [
            DrawInhabited(
                self.stream,
                site=site,
                surface=site.process.surface,
                counts=np.zeros(len(layout.problems)),
            )
            for layout, site in self.surveys * self.spec.has_empty_points
        ]

    @cached_property
    def summed_out(self) -> Sequence[Move]:
        """The draws of what the likelihood sums out, and the moves that must follow them."""
        moves: list[Move] = [*self.inhabited]
        if self.state.layouts[0].survey.n_periods > 1:
            moves.append(DrawPresence(self.stream, sites=self.state.trapped))
        moves += self.trap_factors
        for layout, trapped in zip(self.state.layouts, self.state.trapped, strict=True):
            if layout.form != "occupied":
                continue
            survey, model, slots = layout.survey, trapped.site.observation, len(layout.traps.x)
            if occupants := len(survey.occupants):
                prior: dict = {"occupants": occupants, "usual_effort": survey.usual_effort}
                moves.append(DrawOccupantRate(self.stream, model=model, **prior))
            moves.append(
                RedrawTimes(
                    self.stream,
                    trapped=trapped,
                    model=model,
                    period=survey.period_of,
                    group=layout.grouped.by_history_and_day(layout.grouped.group),
                    capture=layout.capture_numbers,
                    occasions=math.ceil(survey.n_occasions / DRAWS_PER_ROUND),
                    uncaught_rate=aligned(slots),
                    caught_rates=aligned(np.diff(layout.catches.first_capture).max(), slots),
                )
            )
        return moves


def _with_switches(walk: Walk, width: float = 0.25) -> Walk:
    """Let its optional SDs come and go. Given all else, most can enter only at a small value."""
    optional = np.flatnonzero(np.isfinite(walk.coefficients.absent)).tolist()
    walk.switches = tuple(SwitchCoefficient(walk, j, width) for j in optional)
    return walk
