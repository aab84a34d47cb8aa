"""The vector of parameters that populations share, beyond those of the paper's model."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from strauss_scr.kernels.varying.data import FIRST_EFFECT
from strauss_scr.model.formulas.design import DETECTION
from strauss_scr.model.specification import Specification


class Extras:
    """theta, the traits' shares, the effects on density, and each survey's rate of occupants."""

    def __init__(self, spec: Specification, sites: Sequence[str] = ("",)) -> None:
        self.spec, self.sites, design = spec, tuple(sites), spec.design
        self.on_detection, self.on_density = design.of(*DETECTION), design.of("density")
        self.first_share = np.cumsum([0, *(len(t.levels) for t in design.traits)], dtype=np.int32)
        sizes = [FIRST_EFFECT + len(self.on_detection), self.first_share[-1], len(self.on_density)]
        ends = np.cumsum([0, *sizes, len(sites)]).tolist()
        self.theta, self.shares, self.density, self.occupants = map(slice, ends, ends[1:])
        self.size = ends[-1]

    @cached_property
    def named(self) -> Mapping[str, int]:
        """The places of the effects and the shares, by their names in summary.csv."""
        shares = [name for trait in self.spec.design.traits for name in trait.names]
        names = [*(e.name for e in self.on_detection), *shares, *(e.name for e in self.on_density)]
        return {name: place for place, name in enumerate(names, FIRST_EFFECT)}
