"""The state of one chain: the parameters that populations share, and a site for each survey."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.animals import Animals
from strauss_scr.kernels.coefficients import Coefficients
from strauss_scr.kernels.moves.presence import TrappedSite
from strauss_scr.kernels.observation.model import ObservationModel
from strauss_scr.kernels.observation.rates import SHARING
from strauss_scr.kernels.process.independent import Abundance, PointProcess, Pool
from strauss_scr.kernels.process.optional import OptionalAvoidance
from strauss_scr.kernels.process.range_prior import RangePrior
from strauss_scr.kernels.process.strauss import Avoidance, StraussProcess
from strauss_scr.kernels.process.surface import DirectSurface, Surface, ThinnedSurface
from strauss_scr.kernels.random import new_stream
from strauss_scr.kernels.simd import aligned
from strauss_scr.kernels.site import Site
from strauss_scr.model.formulas.random_terms import PATCH, TRAP
from strauss_scr.sampler import start
from strauss_scr.sampler.layout.avoidance import avoidance_of, range_priors
from strauss_scr.sampler.layout.clumps import clumped_process, patchy_surface
from strauss_scr.sampler.layout.site import SiteLayout
from strauss_scr.sampler.problem import Problem
from strauss_scr.seeds import derive
from strauss_scr.special import normal_cdf


class ChainState:
    """All that a chain changes. `layouts`, `sites` and `trapped` have an item for each survey."""

    def __init__(self, layouts: Sequence[SiteLayout], seed: int) -> None:
        self.layouts, self.seed, self.stream = layouts, seed, new_stream(seed)
        self.problems = [problem for layout in layouts for problem in layout.problems]
        self.spec = spec = self.problems[0].spec
        rng = np.random.default_rng(derive(seed, "start"))

        self.detection = start.start_detection(self.problems, rng)
        self.beta = start.start_beta(spec, rng)
        sd = [spec.priors.effect_sd / effect.spread for effect in spec.design.of("density")]
        self.density = Coefficients(np.zeros(len(sd)), sd)
        self.clump_sds = start.start_sds(spec.clumps, spec.design, rng)
        self.field_sd = start.start_sds([PATCH] * spec.thinned_in_patches, spec.design, rng)
        self.trap_sd = start.start_sds([TRAP] * (TRAP in spec.design.random), spec.design, rng)
        levels = np.diff(layouts[0].traits.first_share)
        self.shares = np.repeat(1 / levels, levels)

        self.abundances = _abundances(self.problems)
        self.avoidances: list[Avoidance] = []
        self.sites: list[Site] = []
        self.trapped: list[TrappedSite] = []
        self._add_sites(rng)
        if self.avoidances:
            self._start_avoidance(rng)
        self.refresh()

    def sharing(self, parameter: str) -> list[list[Avoidance]]:
        """Gather the populations that share an a, or a b."""
        groups: dict[str, list[Avoidance]] = {}
        for problem, own in zip(self.problems, self.avoidances, strict=False):
            groups.setdefault(problem.names[parameter], []).append(own)
        return list(groups.values())

    def _start_avoidance(self, rng: np.random.Generator) -> None:
        points = [
            (own.animals.population[: own.animals.n] == own.number).sum() for own in self.avoidances
        ]
        values = start.start_avoidance(self.problems, points, rng)
        absent = self.spec.design.avoidance  # since n finds its level far sooner without it
        for own, (a, k) in zip(self.avoidances, values, strict=True):
            own.a, own.b = 0 if absent else a, self.spec.priors.ranges[k]
            own.range_index = int(np.argmin(abs(own.table.ranges - own.b)))

    def refresh(self) -> None:
        for site in self.sites:
            site.refresh()

    def _add_sites(self, rng: np.random.Generator) -> None:
        pi2 = rng.uniform(0.2, 0.95) if self.layouts[0].survey.n_periods > 1 else 1.0
        for layout in self.layouts:
            self._add_site(layout, pi2, rng)

    def _add_site(self, layout: SiteLayout, pi2: float, rng: np.random.Generator) -> None:
        animals = start.start_animals(layout, rng)
        # Surveys may be swept at the same time, so each further one has a stream of its own.
        stream = (
            new_stream(derive(self.seed, "survey", len(self.sites))) if self.sites else self.stream
        )
        traps = layout.trap_model(self.detection.values, self.shares, stream)
        traps.pi2 = pi2
        traps.draw_traits(animals, 0, layout.rows)
        observation: ObservationModel = traps
        if layout.form == "occupied":
            times = rng.uniform(0.01, 0.99, len(layout.all_captures))
            observation = layout.occupied_model(
                traps, normal_cdf(self.detection.values[SHARING]), times
            )
        site = Site(self._process(layout, animals), observation, stream)
        periods = len(layout.occasions.seen)
        present, counts = aligned(periods, layout.rows), np.zeros((len(layout.problems), periods))
        self.sites.append(site)
        self.trapped.append(TrappedSite(site=site, traps=traps, present=present, counts=counts))

    def _process(self, layout: SiteLayout, animals: Animals) -> PointProcess:
        abundances = [self.abundances[self.problems.index(problem)] for problem in layout.problems]
        slot = np.zeros(layout.rows, np.int32)
        fields: dict = {"window": layout.window, "surface": self._surface(layout)}
        fields |= {"animals": animals, "populations": abundances, "slot": slot}
        # The direct model's constant is unknown even if a is 0, so it needs the same moves.
        if not (self.spec.interacting or self.problems[0].method != "table"):
            return self._without_avoidance(layout, fields)
        own = [
            avoidance_of(layout, number, animals, abundance, self._range_priors[abundance], slot)
            for number, abundance in enumerate(abundances)
        ]
        self.avoidances += own
        avoiding = StraussProcess(avoidances=own, **fields)
        if not self.spec.design.avoidance:
            return avoiding
        kinds = self._without_avoidance(layout, fields), avoiding
        return OptionalAvoidance(kinds=kinds, first=own[0], **fields)

    @cached_property
    def _range_priors(self) -> dict[Abundance, RangePrior]:
        return range_priors(self.problems, self.abundances)

    def _without_avoidance(self, layout: SiteLayout, fields: dict) -> PointProcess:
        if self.spec.clumped:
            return clumped_process(self.spec, layout.domain, self.clump_sds.values, **fields)
        return PointProcess(**fields)

    def _surface(self, layout: SiteLayout) -> Surface:
        model = self.spec.habitat_model
        fields = {"habitat": layout.habitat, "beta": self.beta.values}
        if self.spec.thinned_in_patches:
            return patchy_surface(self.spec, layout, self.field_sd.values, **fields)
        if self.spec.thinned:
            return ThinnedSurface(logistic=model == "thinned", **fields)
        return DirectSurface(**fields) if model else Surface()


def _abundances(problems: Sequence[Problem]) -> list[Abundance]:
    """Make each population's count. All are in one pool, unless they are an open one's periods."""
    limits, spec = [problem.spec.priors.max_population for problem in problems], problems[0].spec
    if spec.dynamics:
        pools = [Pool(log_odds=_log_odds(limit, spec.priors.inclusion)) for limit in limits]
    else:
        free = 0 if spec.design.pooled_density else len(limits)
        pool = Pool(log_odds=_log_odds(sum(limits), spec.priors.inclusion), free=free)
        pools = [pool] * len(limits)
    return [Abundance(limit=n, pool=pool) for n, pool in zip(limits, pools, strict=True)]


def _log_odds(limit: int, inclusion: tuple[float, float]) -> NDArray[np.float64]:
    """Find log((n + 1) p(n + 1) / p(n)) for each n below the limit, where n is beta-binomial."""
    n, (successes, failures) = np.arange(limit), inclusion
    return np.log((limit - n) * (n + successes) / (limit - n - 1 + failures))
