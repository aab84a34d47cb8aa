"""One Markov chain for a model that varies, over all its populations."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from strauss_scr.kernels.lanes import aligned
from strauss_scr.kernels.schedules import Trace, refresh
from strauss_scr.kernels.shelf import Shelf
from strauss_scr.kernels.varying.detection import refresh_shared
from strauss_scr.kernels.varying.members import Member, Occupancy, Shared
from strauss_scr.kernels.varying.schedule import Turn, run_together
from strauss_scr.sampler.chain import Chain
from strauss_scr.sampler.problem import Problem
from strauss_scr.sampler.team import Team
from strauss_scr.sampler.tuning import resize
from strauss_scr.sampler.varying.extras import Extras
from strauss_scr.sampler.varying.layout import Layout
from strauss_scr.sampler.varying.theta import Compass, anchors_of, new_detection
from strauss_scr.sampler.varying.ties import landscape_of, new_abundance, new_avoidance, park_twins
from strauss_scr.sampler.varying.traffic import new_traffic, recipe_for
from strauss_scr.seeds import derive
from strauss_scr.survey.populations import surveys_of


class Plan:
    """What the chains of a fit share."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        self.problems, self.spec = problems, problems[0].spec
        self.layouts = [Layout(problem) for problem in problems]
        self.recipes = [recipe_for(layout) for layout in self.layouts]
        self.anchors = [anchors_of(problem) for problem in problems]
        self.surveys = surveys_of([problem.own for problem in problems])
        self.extras = Extras(self.spec, list(self.surveys))
        self.landscape = landscape_of(problems)


class JointChain(Team):
    def __init__(self, plan: Plan, seed: int) -> None:
        self.plan, rng = plan, np.random.default_rng(derive(seed, "shared"))
        extras, self.values = plan.extras, np.zeros(plan.extras.size)
        sizes = np.diff(extras.first_share)
        shares = self.values[extras.shares]
        shares[:] = np.repeat(1 / sizes, sizes)
        self.members = [
            Chain(
                layout.problem,
                derive(seed, "population", layout.problem.own.label),
                layout.problem.target_with(layout.data(shares, extras.first_share)),
                layout.new_rows,
            )
            for layout in plan.layouts
        ]
        self._start_alike(rng)
        self.shelf = Shelf([self._shared(rng)])
        self.abundance = new_abundance(self.members, extras, self.values[extras.density])
        if self._tabled:
            self._tables = Shelf(member.tools[0] for member in self.members)
            self.avoidance = new_avoidance(self.members, self._tables.items[0])
        refresh_shared(self.shelf)
        for member in self.members:
            member.tuning = member.tuning._replace(shared=self.shelf)
            refresh(member.state, member.target)
        self._compass = Compass(extras, self.shelf)
        self._compass.turn()

    def filler(self, traces: Sequence[Trace]) -> Callable[[int, int], None]:
        if not self._tabled:
            return super().filler(traces)
        tunings = [member.tuning for member in self.members]
        turns = Shelf(
            Turn(own.walk, own.leap, own.nursery, own.jumps, trace)
            for own, trace in zip(tunings, traces, strict=True)
        )
        ties = self.avoidance, self.abundance
        return partial(run_together, self.shelf, turns, self._tables, *ties, tunings[0].sweeps)

    def warm_up(self, draws: int) -> None:
        super().warm_up(draws)
        resize(self.abundance.walks)
        self._compass.turn()

    @property
    def memory(self) -> list[Any]:
        return [self.shelf, self.abundance, getattr(self, "avoidance", None), *super().memory]

    @cached_property
    def _tabled(self) -> bool:
        return self.plan.problems[0].method == "table"

    def _start_alike(self, rng: np.random.Generator) -> None:
        first = self.members[0].state
        for member, layout in zip(self.members, self.plan.layouts, strict=True):
            member.state = state = member.state._replace(extras=self.values, beta=first.beta)
            state.now.pi2 = first.now.pi2
            kinds = layout.kinds
            history = np.minimum(np.arange(layout.rows), layout.survey.n_animals)
            sizes = np.diff(self.plan.extras.first_share)
            levels = rng.integers(sizes, size=(layout.rows, len(sizes)))
            state.animals.kind[:] = kinds.base[history] + (kinds.stride[history] * levels).sum(
                axis=1
            )
        park_twins(self.members, rng)

    def _shared(self, rng: np.random.Generator) -> Shared:
        plan, extras, sites = self.plan, self.plan.extras, list(self.plan.surveys)
        by_site = {layout.problem.own.site: layout for layout in plan.layouts}
        members = [
            Member(
                member.state,
                member.target,
                recipe,
                sites.index(member.problem.own.site),
                aligned(layout.survey.n_periods, layout.rows),
                *anchors,
            )
            for member, layout, recipe, anchors in zip(
                self.members, plan.layouts, plan.recipes, plan.anchors, strict=True
            )
        ]
        fullest = max(self.members, key=lambda member: member.problem.survey.n_captures)
        # Among Strauss centres, effects are the slowest to mix, unless b is slow enough to bridge.
        every_sweep = plan.spec.interacting and bool(extras.on_detection) and not self._tied
        return Shared(
            members=Shelf(members),
            stream=self.members[0].state.stream,
            detection=new_detection(extras, self.values[extras.theta], fullest, rng, every_sweep),
            occupancy=Occupancy(
                traffic=Shelf(new_traffic(layout, rng) for layout in by_site.values()),
                fill=plan.spec.kind.form == "occupied",
                shared_captures=sum(int((s.trap_loads - 1).sum()) for s in plan.surveys.values()),
                occupant_rates=self.values[extras.occupants],
                open_sums=np.zeros(len(sites)),
                sharing=np.zeros(1),
            ),
            shares=self.values[extras.shares],
            first_share=extras.first_share,
            counts=np.zeros(extras.first_share[-1]),
            habitat_walks=self.members[0].tuning.effects,
            landscape=plan.landscape,
        )
