"""The tree of cells and the smooth field of `model/clumping.py`, as the kernels read them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.process.clumped import ClumpedProcess
from strauss_scr.kernels.process.surface import PatchySurface
from strauss_scr.kernels.simd import aligned
from strauss_scr.model import clumping
from strauss_scr.model.formulas.random_terms import PATCH
from strauss_scr.model.specification import Specification
from strauss_scr.sampler.layout.numbering import offsets
from strauss_scr.sampler.layout.site import SiteLayout
from strauss_scr.survey.trapping import Domain


def clumped_process(
    spec: Specification, domain: Domain, sds: NDArray, **fields: Any
) -> ClumpedProcess:
    names, (_, size, areas) = (
        spec.clumps,
        clumping.cell_tree(domain, clumping.cell_size(spec, domain)),
    )
    areas = areas if PATCH in names else areas[:1]  # the wider cells then cancel
    every = np.concatenate([*map(np.ravel, areas), [areas[0].sum()]])
    levels = range(len(areas))
    return ClumpedProcess(
        sds=sds,
        multipliers=[[clumping.dispersion({name: 1.0}, k) for name in names] for k in levels],
        per_metre=1 / size,
        first_cell=offsets([level.size for level in areas]),
        columns=[level.shape[1] for level in areas],
        counts=np.zeros(len(every)),
        per_area=1 / every,
        **fields,
    )


def patchy_surface(
    spec: Specification, layout: SiteLayout, sd: NDArray, **fields: Any
) -> PatchySurface:
    nodes = aligned(*clumping.field_shape(spec, layout.domain))
    return PatchySurface(
        logistic_habitat=spec.habitat_model == "thinned",
        nodes=nodes,
        listed=nodes.reshape(-1),
        per_metre=1 / (clumping.NODE_SPACING * clumping.cell_size(spec, layout.domain)),
        full=clumping.FULL * clumping.FIELD_SD,
        scale=1 / clumping.FIELD_SD,
        sd=sd,
        **fields,
    )
