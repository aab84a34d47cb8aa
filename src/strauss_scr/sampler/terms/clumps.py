"""Centres that gather in families and patches, by the tree of cells in `model/clumping.py`."""

from functools import cached_property

import numpy as np
import shapely

from strauss_scr.kernels.moves.clumping import WalkClumping
from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.moves.switches import with_switches
from strauss_scr.kernels.moves.walks import Walk
from strauss_scr.kernels.process.clumped import ClumpedProcess
from strauss_scr.kernels.process.independent import PointProcess
from strauss_scr.model import clumping
from strauss_scr.model.formulas.random_terms import PATCH
from strauss_scr.model.specification import Specification
from strauss_scr.model.state import State
from strauss_scr.sampler.layout.numbering import offsets
from strauss_scr.sampler.layout.site import SiteLayout
from strauss_scr.sampler.start import start_sds
from strauss_scr.sampler.terms.term import Term
from strauss_scr.survey.trapping import Survey


class Clumps(Term):
    is_placed = True

    @staticmethod
    def is_in(spec: Specification, survey: Survey) -> bool:
        return spec.clumped

    @staticmethod
    def log_density(spec: Specification, state: State) -> float:
        """Find how much likelier the centres are in clumps, which a survey's populations share."""
        value, sds = 0.0, {name: state.values.effects[name] for name in spec.clumps}
        for site, domain in {own.population.site: own.domain for own in state.populations}.items():
            centres = np.vstack([p.centres for p in state.populations if p.population.site == site])
            if shapely.intersects_xy(domain, *centres.T).all():
                tree = clumping.cell_tree(domain, clumping.cell_size(spec, domain))
                value += tree.log_density(centres, sds)
        return value

    def set_up(self, rng: np.random.Generator) -> None:
        self.sds = start_sds(self.spec.clumps, self.spec.design, rng)
        self.values, self.processes = self.sds.values, list[ClumpedProcess]()

    def process(self, layout: SiteLayout, earlier: PointProcess) -> PointProcess:
        names, size = self.spec.clumps, clumping.cell_size(self.spec, layout.domain)
        areas = clumping.cell_tree(layout.domain, size).areas
        areas = areas if PATCH in names else areas[:1]  # the wider cells then cancel
        every = np.concatenate([*map(np.ravel, areas), [areas[0].sum()]])
        levels = range(len(areas))
        process = ClumpedProcess(
            sds=self.values,
            multipliers=[[clumping.dispersion({name: 1.0}, k) for name in names] for k in levels],
            per_metre=1 / size,
            first_cell=offsets([level.size for level in areas]),
            columns=[level.shape[1] for level in areas],
            counts=np.zeros(len(every)),
            per_area=1 / every,
            **earlier.common_fields(),
        )
        self.processes.append(process)
        return process

    @cached_property
    def moves(self) -> list[Move]:
        return [with_switches(self.walk())]

    def walk(self, steps: int = 1) -> Walk:
        directions = np.tile(np.diag(self.sds.sd / 5), (steps, 1))
        return WalkClumping(self.stream, self.sds, directions, processes=self.processes)

    @classmethod
    def names(cls, spec: Specification) -> list[str]:
        return spec.clumps
