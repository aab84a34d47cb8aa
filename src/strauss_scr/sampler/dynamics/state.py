"""The state of an open population's chain: a site for each period, and the lives that link them."""

import numpy as np

from strauss_scr.kernels.animals import Animals
from strauss_scr.kernels.moves.dynamics.life_move import OpenPopulation
from strauss_scr.kernels.moves.dynamics.unseen import BATCH
from strauss_scr.kernels.process.dynamics import dispersal
from strauss_scr.kernels.process.dynamics.demography import Demography
from strauss_scr.kernels.process.dynamics.dispersal import Dispersal, OfferedSites
from strauss_scr.kernels.process.dynamics.periods import PeriodProcess, PeriodSite
from strauss_scr.kernels.process.dynamics.residences import EMPTY, NONE
from strauss_scr.kernels.process.dynamics.settling import AvoidingSettling, Settling
from strauss_scr.kernels.process.independent import PointProcess
from strauss_scr.kernels.process.surface import Surface
from strauss_scr.kernels.simd import WIDTH, aligned, padded
from strauss_scr.kernels.site import SPARE_ROWS
from strauss_scr.model.formulas.design import NEIGHBOURS
from strauss_scr.sampler.dynamics.layout import number_classes, vital_rates
from strauss_scr.sampler.dynamics.start import start_lives, start_rates
from strauss_scr.sampler.layout.site import SiteLayout
from strauss_scr.sampler.state import ChainState

MOVEMENTS = {"static": dispersal.STATIC, "normal": dispersal.NORMAL, "t": dispersal.STUDENT}


class OpenState(ChainState):
    def _add_sites(self, rng: np.random.Generator) -> None:
        first, priors = self.layouts[0], self.spec.priors
        assert first.problems[0].own.whole
        self.whole, self.rates = first.problems[0].own.whole, start_rates(self.spec, rng)
        self.lives = self._demography()
        self.lives.interaction[:] = (
            rng.uniform(0, priors.max_strength / 2) * self.spec.interacting,
            rng.uniform(priors.ranges[0], priors.ranges[-1]),
        )
        self.settling = (
            _avoiding(self.lives) if self.spec.interacting else Settling(lives=self.lives)
        )
        super()._add_sites(rng)
        periods = [
            PeriodSite(number=t, site=site, lives=self.lives, waiting=np.zeros(SPARE_ROWS))
            for t, site in enumerate(self.sites)
        ]
        self.population = OpenPopulation(
            lives=self.lives,
            settling=self.settling,
            periods=periods,
            codes=first.traits,
            shares=self.shares,
        )
        self.lives.update_rates()
        start_lives(self.population, self.whole, self.layouts, rng)
        for period in periods:
            period.site.observation.update_parameters()
            period.list_members()

    def refresh(self) -> None:
        super().refresh()
        self.lives.sites.update()
        self.lives.count_neighbours()
        self.lives.update_rates()
        self.settling.update()
        self.settling.recount(True)

    def _process(self, layout: SiteLayout, animals: Animals) -> PointProcess:
        return PeriodProcess(
            window=layout.window,
            surface=Surface(),  # habitat acts on newcomers alone, so it is in their lives' density
            animals=animals,
            populations=[self.abundances[len(self.sites)]],
            slot=np.zeros(layout.rows, np.int32),
            settling=self.settling,
        )

    def _demography(self) -> Demography:
        first, spec, stream = self.layouts[0], self.spec, self.stream
        assert spec.dynamics
        periods, limit = len(self.layouts), spec.priors.max_population
        count = periods * (limit + BATCH) + limit  # with room for those that are only proposed
        kind, lineage, _ = number_classes(first)
        lives = Demography(
            stream=stream, limit=limit, window=first.window, kind=kind, lineage=lineage
        )
        for name in ("before", "after", "animal", "caught_row", "place"):
            setattr(lives, name, np.full(count, NONE))
        for name in _FROM_ZERO:
            setattr(lives, name, np.zeros(count))
        lives.unused, lives.unused_count = np.arange(count, dtype=np.int32)[::-1], count
        lives.sizes = np.zeros(periods, np.int32)
        lives.members = np.zeros((periods, limit), np.int32)
        lives.member_x, lives.member_y = aligned(2, periods, padded(limit), fill=EMPTY)
        lives.own_rates, lives.changes = np.ones((count, 5)), aligned(WIDTH)
        lives.expected = np.zeros((periods, lineage.max() + 1))
        lives.entered = np.zeros(lives.expected.shape, np.int32)
        lives.log_odds, lives.interaction = self.abundances[0].pool.log_odds, np.zeros(2)
        lives.log_shares = np.zeros((2, len(kind)))
        lives.crowded = bool(spec.design.variables("neighbours"))
        lives.crowded_steps = NEIGHBOURS in spec.design.used_by("dispersal")
        lives.rates = vital_rates(first, self.whole, self.rates.values)
        lives.dispersal = Dispersal(movement=MOVEMENTS[spec.dynamics.movement], stream=stream)
        lives.dispersal.across, lives.dispersal.up = aligned(2, WIDTH)
        lives.sites = OfferedSites(
            window=first.window,
            habitat=first.habitat,
            beta=self.beta.values,
            extremes=spec.covariates.extremes if spec.covariates else np.zeros((0, 0)),
            stream=stream,
            x=aligned(WIDTH),
            y=aligned(WIDTH),
        )
        return lives


_FROM_ZERO = (
    *("period", "removed", "traits", "x", "y", "log_likelihood", "row", "neighbours"),
    *("candidates_drawn", "changed", "has_changed", "diverted", "step_across", "step_up"),
)


def _avoiding(lives: Demography) -> AvoidingSettling:
    count, (periods, limit) = len(lives.x), lives.members.shape
    settling = AvoidingSettling(lives=lives, order=np.zeros((periods, limit)))
    settling.settled, settling.stayers = np.zeros((2, periods), np.int32)
    settling.settled_x, settling.settled_y = aligned(2, periods, limit)
    settling.luck, settling.key, settling.preference = np.ones((3, count))
    settling.turn, settling.affected = np.full(count, NONE), np.zeros(limit + 1, np.int32)
    settling.draws, settling.step_from = aligned(4, count, WIDTH), aligned(count, 3)
    settling.site_x, settling.site_y, settling.crowding = aligned(3, count, WIDTH)
    settling.trial_x, settling.trial_y = aligned(2, 1, WIDTH)
    return settling
